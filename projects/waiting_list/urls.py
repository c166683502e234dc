from django.urls import path

from projects.waiting_list.views import actions, applicants, listing

urlpatterns = [
    path("waiting-list/", listing.waiting_list, name="waiting-list"),
    path("waiting-list.xlsx", listing.export, name="waiting-list-xlsx"),
    path("waiting-list/order/", listing.set_order, name="waiting-list-order"),
    path("waiting-list/denied/", listing.off_the_list, name="off-the-list"),
    path("waiting-list/new/", applicants.add, name="add-applicant"),
    path("waiting-list/<int:pk>/", applicants.edit, name="applicant"),
    path("waiting-list/issue/", actions.issue, name="issue-from-list"),
    path("waiting-list/deny/", actions.deny, name="deny-applicants"),
    path("waiting-list/move/", actions.move, name="move-applicant"),
    path("search/", listing.find, name="find-applicant"),
]
