"""What an operation is made of: fields, validation, units, scenarios, uploads and the work behind a result."""
