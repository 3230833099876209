# Stops unless Rust is there and as new as DESCRIPTION asks. Source it from the
# package's root.

PATH="$PATH:${CARGO_HOME:-${HOME:-}/.cargo}/bin"
rust_needed=$(sed -n 's/.*rustc >= \([0-9.]*\).*/\1/p' DESCRIPTION)

if ! cargo --version >/dev/null 2>&1 || ! rust_found=$(rustc --version 2>/dev/null); then
    echo "dige needs Rust $rust_needed or later, but cargo and rustc were not found." >&2
    echo "Install them from https://rustup.rs and try again." >&2
    exit 1
fi

if ! echo "$rust_found $rust_needed" | awk '{
    split($2, found, "."); split($NF, needed, ".")
    exit found[1] * 1000 + found[2] < needed[1] * 1000 + needed[2]
}'; then
    echo "dige needs Rust $rust_needed or later, but this is $rust_found." >&2
    echo "Run 'rustup update', or install a new one from https://rustup.rs." >&2
    exit 1
fi
