"""Released names of this package that have moved or gone. The project's own code uses none of them."""

from projects.compat.old_names import OLD_NAMES
from quantifier.compat.hook import install

install(OLD_NAMES)
