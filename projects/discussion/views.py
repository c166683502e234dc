from uuid import uuid4

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from projects.discussion import comments
from projects.discussion.forms import CommentForm
from projects.models import Attachment, Comment
from projects.state import permissions
from quantifier.accounts.permissions import SignedInRequest
from quantifier.errors import RefusedError
from quantifier.web.downloads import opaque_download
from quantifier.web.kept_input import form_data


def discussion(request: SignedInRequest, reference: str) -> HttpResponse:
    project = permissions.get_project(request.user, reference)
    if request.method == "POST" and request.user.is_auditor:
        raise PermissionDenied("An auditor reads, and changes nothing.")
    form = CommentForm(form_data(request), request.FILES, user=request.user)
    if request.method == "POST" and form.is_valid():
        try:
            comment = comments.add_comment(request.user, project, **form.cleaned_data)
            return redirect(f"{request.path}#comment-{comment.pk}")
        except RefusedError as refusal:
            form.add_error(None, str(refusal))
            form.data = {**request.POST.dict(), "token": uuid4()}
    form.ask_for_the_file_again()
    thread = [(each, comments.may_remove(request.user, each)) for each in comments.comments_for(request.user, project)]
    return render(request, "discussion/page.html", {"project": project, "form": form, "thread": thread})


def _with_a_file(request: SignedInRequest, reference: str, pk: int) -> Comment:
    found = comments.comments_for(request.user, permissions.get_project(request.user, reference))
    return get_object_or_404(found, pk=pk, attachment__isnull=False)


@require_safe
def attachment(request: SignedInRequest, reference: str, pk: int) -> HttpResponse:
    file = Attachment.objects.get(comment=_with_a_file(request, reference, pk))
    if file.content is None:
        raise Http404
    return opaque_download(bytes(file.content), file.name)


def remove_attachment(request: SignedInRequest, reference: str, pk: int) -> HttpResponse:
    comment = _with_a_file(request, reference, pk)
    if request.method == "POST":
        comments.remove_attachment(request.user, comment)
        messages.success(request, f"Removed {comment.attachment}.")
        return redirect("discussion", reference)
    return render(request, "discussion/remove.html", {"comment": comment, "reference": reference})
