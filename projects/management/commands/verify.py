from typing import Any

from django.core.management import BaseCommand, CommandError

from projects.calculators.writers import aligned
from projects.verification.comparing import verify

_HEADINGS = ["Row", "Figure", "Printed", "Computed", "Difference", "Allowed", ""]


class Command(BaseCommand):
    help = "Set every figure that the source documents work out beside what the methods give. Needs no database."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        documents = verify()
        for document in documents:
            self.stdout.write(f"\n== {document.factor_set.citation}\n{document.note}")
            for table in document.tables:
                remarks = [f"Tolerance: {table.tolerance}"]
                if table.erratum:
                    remarks.append(f"Erratum: {table.erratum}")
                if table.is_fitted:
                    remarks.append("Its inputs were fitted, so this is no independent proof.")
                rows = [[e.row, e.column, *e.cells, "agrees" if e.holds else "OUTSIDE"] for e in table.comparisons]
                self.stdout.write("\n".join(["", table.title, *remarks, aligned([_HEADINGS, *rows], 2)]))
        count = sum(each.count for each in documents)
        if failed := [table.title for each in documents for table in each.tables if table.failures]:
            outside = sum(each.failures for each in documents)
            raise CommandError(f"{outside:,} of {count:,} figures are outside the tolerance, in: {'; '.join(failed)}.")
        self.stdout.write(f"\nAll {count:,} figures agree, within the stated tolerances.")
