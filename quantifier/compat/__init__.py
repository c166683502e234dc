"""Released names of this package that have moved or gone. The project's own code uses none of them."""

from quantifier.compat.hook import install
from quantifier.compat.old_names import OLD_NAMES

install(OLD_NAMES)
