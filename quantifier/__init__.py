"""The core: methods, file readers, accounts, and the site itself."""
