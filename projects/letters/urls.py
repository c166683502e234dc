from django.urls import path

from projects.letters.views import printing, settings
from projects.state.permissions import PROJECT

urlpatterns = [
    path("letters/", printing.letters, name="letters"),
    path("waiting-list/letters/", printing.from_the_list, name="list-letters"),
    path(f"{PROJECT}vouchers/letters/", printing.from_a_ledger, name="ledger-letters"),
    path(f"{PROJECT}vouchers/<int:pk>/voucher.pdf", printing.print_voucher, name="voucher-pdf"),
    path("letters/settings/", settings.letter_settings, name="letter-settings"),
    path("letters/settings/<slug:name>/<slug:code>/", settings.edit_wording, name="letter-wording"),
    path("letters/settings/<slug:name>/<slug:code>/sample.pdf", settings.sample_pdf, name="sample-letter-pdf"),
]
