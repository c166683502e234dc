"""Demo accounts are named by role, have no password, and use a domain that cannot exist."""

from quantifier.accounts.models import Role, User

HOME_DISTRICT = "NSI"


def _email(role: str, district: str | None = None) -> str:
    return f"{role}{f'.{district.lower()}' if district else ''}@demo.invalid"


SIGN_INS = {
    Role.STAFF.value: _email(Role.STAFF, HOME_DISTRICT),
    Role.REVIEWER.value: _email(Role.REVIEWER),
    Role.ADMIN.value: _email(Role.ADMIN),
    Role.AUDITOR.value: _email(Role.AUDITOR),
}


def account(role: Role, district: str | None = None) -> User:
    name = f"Demo {role.value}{f' ({district})' if district else ''}"
    user, is_new = User.objects.get_or_create(
        email=_email(role, district), defaults={"name": name, "role": role, "district_id": district}
    )
    if is_new:
        user.set_unusable_password()
        user.save()
    return user
