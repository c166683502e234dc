from tests.ledger.conftest import project as project
from tests.ledger.conftest import staff as staff
