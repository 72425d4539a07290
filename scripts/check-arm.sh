#!/usr/bin/env bash
# Runs the linux-arm64 archive under qemu, and fails unless its images and tables have the same bytes as the linux-x64 archive's.
# Needs Debian's or Ubuntu's qemu-user, libc6-arm64-cross and libstdc++6-arm64-cross, on x64.
set -euo pipefail
cd "$(dirname "$0")/.."
export QEMU_LD_PREFIX=/usr/aarch64-linux-gnu

if ! command -v qemu-aarch64 >/dev/null || [ ! -e $QEMU_LD_PREFIX/lib/libstdc++.so.6 ]; then
    echo "This check needs qemu-user, libc6-arm64-cross and libstdc++6-arm64-cross." >&2
    exit 1
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
scripts/make-archives.sh linux-x64 linux-arm64 | grep '\.tar\.gz$' | while read -r archive; do
    tar -xzf "$archive" -C "$work"
done

scripts/sample-results.sh "$work/x64" "$work"/pfm-*-linux-x64/pfm
scripts/sample-results.sh "$work/arm64" qemu-aarch64 "$work"/pfm-*-linux-arm64/pfm

# The log holds times. JSON files hold doubles, whose last digit follows the system's maths library.
diff --recursive --brief --exclude '*_log.txt' --exclude '*.json' --exclude '*.html' "$work/x64" "$work/arm64"
echo "Arm and x64 agree in $(find "$work/arm64" -type f ! -name '*_log.txt' ! -name '*.json' ! -name '*.html' | wc -l) files."
