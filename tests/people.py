from accounts.models import Organisation, User

PASSWORD = "invented-test-password"


def make_user(role, name=None, *, organisation=None, **fields):
    name = name or role
    if organisation:
        fields["organisation"] = Organisation.objects.get_or_create(name=organisation)[0]
    return User.objects.create_user(name, f"{name}@example.com", PASSWORD, role=role, **fields)
