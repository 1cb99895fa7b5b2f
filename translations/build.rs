//! The showcases are only compiled, so one folder's lines do for all.

fn main() -> std::io::Result<()> {
    snobol::note_lines("ledger")
}
