"""Applicants whom a ledger must not take in, since the district has them somewhere else."""

from projects.models import Applicant, Project


def kept_elsewhere(project: Project) -> dict[str, str]:
    """For each such key, the end of a sentence that says where they are."""
    listed = Applicant.objects.filter(district=project.district_id, method=project.program.method, project=None)
    found = dict.fromkeys(
        listed.values_list("key", flat=True),
        "is already on the district's waiting list. Issue it from there, or use another number",
    )
    moved = project.departures.exclude(applicant__project=project)
    for key, reference in moved.values_list("left_key", "applicant__project__reference"):
        found[key] = f"was issued from {reference}, and is in that project's ledger now"
    return found
