"""What a voucher is. It knows neither Django nor spreadsheets."""
