# shellcheck shell=bash
# ./run coverage
source tools/lib.sh

MIN_PERCENT=90
WORST_FILES=10
dir=build/coverage

# gcovr's CSV has a file, its lines and how many of them ran.
summarise() {
	local rows
	rows=$(tail -n +2 "$dir/coverage.csv")

	awk -F, '$2 { printf "%6.1f %%  %4d of %4d  %s\n", 100 * $3 / $2, $3, $2, $1 }' <<<"$rows" |
		LC_ALL=C sort -n | sed -n "1,${WORST_FILES}p"
	awk -F, -v min="$MIN_PERCENT" '{ lines += $2; ran += $3 } END {
		printf "\nTotal: %.1f %% (%d of %d lines)\n", lines ? 100 * ran / lines : 0, ran, lines
		exit !lines || 100 * ran < min * lines
	}' <<<"$rows"
}

need_test_packages libcmocka-dev gcovr
build_variant coverage CFLAGS='-O0 -g --coverage -fprofile-update=atomic'
find "$dir" \( -name '*.gcda' -o -name '*conftest*.gcno' \) -delete

# Coverage counters slow the storms and the walk. Shorter runs can only lower the figure.
say "Unit tests"
export PANELD_STORM_STEPS=40000 PANELD_WALK_GROUP=brightness
quietly "$dir/check.log" make_variant coverage check VERBOSE=1

say "System tests"
PANELD_BUILD=$dir /usr/bin/python3 -m pytest -q -n 8 tests/system

say "Line coverage of lib/, protocol/ and daemon/, worst files first"
quietly "$dir/gcovr.log" gcovr -j "$JOBS" --root . --filter lib/ --filter daemon/ --filter protocol/ \
	--csv "$dir/coverage.csv" --txt "$dir/coverage.txt" "$dir"
summarise || die "that is under $MIN_PERCENT %; $dir/coverage.txt lists the lines that never ran"
echo "$dir/coverage.txt lists the lines that never ran."
