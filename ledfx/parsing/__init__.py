"""Reading and writing what people type: TOML tables, durations and text files."""
