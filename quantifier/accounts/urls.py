from allauth.account import views as allauth
from django.urls import path, re_path

from quantifier.accounts.views import invitations, tokens, users

# allauth's routes are listed one by one, to leave out signing up and changing one's own address.
urlpatterns = [
    path("accounts/login/", allauth.login, name="account_login"),
    path("accounts/logout/", allauth.logout, name="account_logout"),
    path("accounts/inactive/", allauth.account_inactive, name="account_inactive"),
    path("accounts/password/change/", allauth.password_change, name="account_change_password"),
    path("accounts/password/set/", allauth.password_set, name="account_set_password"),
    path("accounts/password/reset/", allauth.password_reset, name="account_reset_password"),
    path("accounts/password/reset/done/", allauth.password_reset_done, name="account_reset_password_done"),
    path(
        "accounts/password/reset/key/done/",
        allauth.password_reset_from_key_done,
        name="account_reset_password_from_key_done",
    ),
    re_path(
        r"^accounts/password/reset/key/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>.+)/$",
        allauth.password_reset_from_key,
        name="account_reset_password_from_key",
    ),
    path("accounts/tokens/", tokens.token_list, name="api-tokens"),
    path("accounts/tokens/<int:pk>/revoke/", tokens.revoke, name="revoke-token"),
    path("join/<str:token>/", invitations.accept, name="accept-invitation"),
    path("users/", users.user_list, name="users"),
    path("users/<int:pk>/", users.edit_user, name="edit-user"),
    path("users/<int:pk>/reset-link/", users.reset_link, name="reset-link"),
    path("users/invite/", invitations.invite, name="invite"),
    path("users/invitations/<int:pk>/", invitations.invitation_link, name="invitation"),
    path("users/invitations/<int:pk>/revoke/", invitations.revoke, name="revoke-invitation"),
]
