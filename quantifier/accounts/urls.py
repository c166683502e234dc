from allauth.account import views as allauth
from allauth.mfa.base import views as mfa
from allauth.mfa.recovery_codes import views as recovery_codes
from allauth.mfa.totp import views as totp
from django.urls import path, re_path

from quantifier.accounts import single_sign_on
from quantifier.accounts.views import emails, invitations, inviting_many, tokens, two_factor, users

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
    path("accounts/confirm/", allauth.reauthenticate, name="account_reauthenticate"),
    path("accounts/two-factor/", mfa.index, name="mfa_index"),
    path("accounts/two-factor/code/", mfa.authenticate, name="mfa_authenticate"),
    path("accounts/two-factor/confirm/", mfa.reauthenticate, name="mfa_reauthenticate"),
    path("accounts/two-factor/on/", totp.activate_totp, name="mfa_activate_totp"),
    path("accounts/two-factor/off/", totp.deactivate_totp, name="mfa_deactivate_totp"),
    path("accounts/two-factor/recovery/", recovery_codes.view_recovery_codes, name="mfa_view_recovery_codes"),
    path(
        "accounts/two-factor/recovery/new/", recovery_codes.generate_recovery_codes, name="mfa_generate_recovery_codes"
    ),
    path("accounts/oidc/<slug:provider_id>/login/", single_sign_on.start, name="openid_connect_login"),
    path("accounts/oidc/<slug:provider_id>/login/callback/", single_sign_on.callback, name="openid_connect_callback"),
    path("accounts/tokens/", tokens.token_list, name="api-tokens"),
    path("accounts/tokens/<int:pk>/revoke/", tokens.revoke, name="revoke-token"),
    path("join/<str:token>/", invitations.accept, name="accept-invitation"),
    path("users/", users.user_list, name="users"),
    path("users/<int:pk>/", users.edit_user, name="edit-user"),
    path("users/<int:pk>/reset-link/", users.reset_link, name="reset-link"),
    path("users/<int:pk>/reset-two-factor/", two_factor.reset, name="reset-two-factor"),
    path("users/two-factor/", two_factor.set_policy, name="two-factor-policy"),
    path("users/invite/", invitations.invite, name="invite"),
    path("users/invite/list/", inviting_many.invite_many, name="invite-many"),
    path("users/invitations/links.xlsx", inviting_many.links, name="invitation-links"),
    path("users/invitations/<int:pk>/", invitations.invitation_link, name="invitation"),
    path("users/invitations/<int:pk>/revoke/", invitations.revoke, name="revoke-invitation"),
    path("users/invitations/<int:pk>/send/", invitations.send_again, name="send-invitation"),
    path("users/undelivered-email/", emails.undelivered, name="undelivered-email"),
]
