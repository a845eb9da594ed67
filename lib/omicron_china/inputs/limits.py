"""Limits on input, set well above real use. The guide's table is generated from them."""

MAX_FILE_BYTES = 20_000_000
MAX_UNPACKED_BYTES = 60_000_000
MAX_YAML_BYTES = 50_000
MAX_ROWS = 100_000
MAX_COLUMNS = 500
MAX_CELLS = 3_000_000
MAX_REPLICATES = 10_000
MAX_DAYS = 3_650
MAX_REPLICATE_DAYS = 5_000_000
MAX_TIDY_ROWS = 12_000_000
MAX_MCMC_STEPS = 100_000
MAX_SWEEP_SCENARIOS = 100_000

LIMITS = {
    "Bytes in a file": MAX_FILE_BYTES,
    "Bytes in a spreadsheet once unpacked": MAX_UNPACKED_BYTES,
    "Bytes in a parameter or grid file": MAX_YAML_BYTES,
    "Rows in a file, and days from its first date to its last": MAX_ROWS,
    "Columns in a file": MAX_COLUMNS,
    "Cells in a file": MAX_CELLS,
    "Replicates": MAX_REPLICATES,
    "Days simulated": MAX_DAYS,
    "Replicates × days": MAX_REPLICATE_DAYS,
    "Rows in a projection's daily table": MAX_TIDY_ROWS,
    "Steps of an MCMC fit": MAX_MCMC_STEPS,
    "Scenarios in a sweep": MAX_SWEEP_SCENARIOS,
}
