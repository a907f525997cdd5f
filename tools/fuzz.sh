# shellcheck shell=bash
# ./run fuzz [SECONDS] [TARGET...]: replays tests/fuzz/found/TARGET-*, then looks for more.
# Without SECONDS the run is short and its seed is fixed.
source tools/lib.sh
shopt -s nullglob

declare -A dictionaries=([capture]=capture [config]=ini [modeline]=modeline [mqtt]=json
	[profile]=ini [rpc]=json [schedule]=schedule [state]=json)
declare -A samples=([capture]='tests/samples/captures/*'
	[config]='config/*.example' [state]='tests/samples/state-*.json'
	[modeline]='tests/samples/modes/* tests/fuzz/seeds/modeline-*.bin'
	[profile]='config/panels/*.conf tests/profiles/*.conf')

# Each paragraph of tests/fuzz/seeds/TARGET.txt is one input.
plant_seeds() {
	local target=$1 corpus=$2 sample

	mkdir -p "$corpus"
	for sample in ${samples[$target]-}; do
		cp "$sample" "$corpus"
	done
	[[ ! -f tests/fuzz/seeds/$target.txt ]] ||
		awk -v RS= -v stem="$corpus/seed-" '{ printf "%s", $0 >(stem NR) }' \
			"tests/fuzz/seeds/$target.txt"
}

fuzz() {
	local target=$1 corpus=build/fuzz-corpus/$1 log=build/fuzz/$1.log
	local program=(build/fuzz/tests/fuzz/fuzz-"$target" -timeout=20)
	local found=(tests/fuzz/found/"$target"-*)

	plant_seeds "$target" "$corpus"
	if { ((${#found[@]} == 0)) || "${program[@]}" "${found[@]}"; } >"$log" 2>&1 &&
		"${program[@]}" -seed="$seed" -max_total_time="$seconds" -max_len=8192 \
			-dict="tests/fuzz/words/${dictionaries[$target]}.dict" \
			-artifact_prefix="build/fuzz/$target-" "$corpus" >>"$log" 2>&1; then
		echo "$target: ${#found[@]} replayed. $(tail -n 1 "$log")"
	else
		grep -v '^#[0-9]' "$log" | tail -n 60 >&2
		failed+=("$target")
	fi
}

seconds=3 seed=1 failed=()
if [[ ${1-} =~ ^[1-9][0-9]*$ ]]; then
	seconds=$1 seed=0
	shift
fi
mapfile -t known < <(printf '%s\n' "${!dictionaries[@]}" | sort)
(($#)) || set -- "${known[@]}"
for target; do
	[[ " ${known[*]} " == *" $target "* ]] ||
		die "\"$target\" is no target; give seconds above 0, then any of: ${known[*]}"
done

need_packages clang
version=$(clang -dumpversion)
need_packages "libclang-rt-${version%%.*}-dev"

say "Building in build/fuzz"
configure_variant fuzz CC=clang CFLAGS="-O1 -g -fno-omit-frame-pointer \
-fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all"
quietly build/fuzz/make.log make_variant fuzz "${@/#/tests/fuzz/fuzz-}"

say "Fuzzing for $seconds s each"
# A zone with summer time that needs no file.
export TZ=CET-1CEST,M3.5.0,M10.5.0/3 UBSAN_OPTIONS=print_stacktrace=1
for target; do
	fuzz "$target"
done
((${#failed[@]} == 0)) ||
	die "fuzzing failed: ${failed[*]}; mend it, and keep the input in tests/fuzz/found/"
