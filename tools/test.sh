# shellcheck shell=bash
# ./run test [PYTEST-ARGUMENT...]
source tools/lib.sh

# Automake counts programs; cmocka's own totals are in their logs.
show_cmocka_totals() {
	find build/test -path 'build/test/tests/*.log' -exec awk '
		/^\[ +OK \]/ { passed++ }
		/^\[ +PASSED +\]/ { groups++ }
		/^\[ +SKIPPED +\] [0-9]+ test/ { skipped += $4 }
		END { printf "cmocka: %d tests passed in %d groups, %d skipped\n", passed, groups, skipped }
	' {} +
}

need_test_packages libcmocka-dev
build_variant test \
	CFLAGS='-O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all'

say "Unit tests"
make_variant test check VERBOSE=1
show_cmocka_totals

say "System tests"
# A test named on the command line runs alone. Workers mostly wait, so there are more than cores.
tests=(tests/system)
for argument in "$@"; do
	[[ $argument != tests/* ]] || tests=()
done
PANELD_BUILD=build/test /usr/bin/python3 -m pytest -n 8 "${tests[@]}" "$@"
