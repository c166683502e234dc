"""A project's vouchers: kept, imported, checked, and frozen by the reports that cover them."""
