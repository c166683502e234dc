"""The core: methods, file readers, accounts, and the site itself."""

from quantifier import compat as compat
