from tests.waiting_list.conftest import first, second, staff  # noqa: F401
