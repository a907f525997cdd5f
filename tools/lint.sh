# shellcheck shell=bash
# ./run lint [FILE...]: runs every check, then fails if any did.
source tools/lib.sh

# The libraries' and the kernel's headers. All of /usr/include would also supply what musl lacks.
MUSL_HEADERS=(asm asm-generic cmocka.h gpiod.h i2c jansson.h jansson_config.h libdrm linux
	mosquitto.h mqtt_protocol.h systemd xf86drm.h xf86drmMode.h)

c_files=() tidy_files=() shell_files=() python_files=() typed_files=() failed=()

list_files() {
	find . \( -name .git -o -name build -o -name build-aux -o -name autom4te.cache \) -prune \
		-o -type f \( -name '*.[ch]' -o -name '*.sh' -o -name '*.py' -o -name run \
		-o -path ./cli/completion/panelctl \) -printf '%P\n' |
		sort
}

sort_file() {
	[[ -f $1 ]] || die "$1 is no file; give paths from the checkout's root"
	case $1 in
	*.h | "$other_gpiod" | tests/vm/board/*.c) c_files+=("$1") ;;
	*.c) c_files+=("$1") tidy_files+=("$1") ;;
	tests/*.py) python_files+=("$1") ;;
	*.py) python_files+=("$1") typed_files+=("$1") ;;
	*.sh | run | */run | cli/completion/*) shell_files+=("$1") ;;
	*) echo "No check applies to $1" ;;
	esac
}

# check NAME COUNT COMMAND...: runs the command unless it has no files.
check() {
	(($2)) || return 0
	say "$1"
	"${@:3}" || failed+=("$1")
}

# One flag on each line, as make would pass them to the compiler.
list_flags() {
	# shellcheck disable=SC2016
	make_variant lint list-flags --eval \
		'list-flags: ; @printf "%s\n" $(DEFS) $(AM_CPPFLAGS) $(AM_CFLAGS)' | sed -n '/^-/p'
}

tidy() {
	local flags

	mapfile -t flags < <(list_flags)
	printf '%s\0' "${tidy_files[@]}" |
		xargs -0 -P "$JOBS" -I{} clang-tidy --quiet {} -- "${flags[@]}" 2>&1 |
		sed '/^[0-9]* warnings\? generated\.$/d'
}

# Debian has none of the libraries built for musl, so nothing is linked.
compile_for_musl() {
	local include=build/lint/musl header folder flags

	rm -rf "$include"
	mkdir "$include"
	for header in "${MUSL_HEADERS[@]}"; do
		for folder in /usr/include "/usr/include/$(gcc -print-multiarch)"; do
			[[ ! -e $folder/$header ]] || ln -sfn "$folder/$header" "$include/$header"
		done
	done
	mapfile -t flags < <(list_flags)
	printf '%s\0' "${tidy_files[@]}" |
		xargs -0 -P "$JOBS" -n 16 musl-gcc -fsyntax-only -isystem "$include" "${flags[@]}"
}

# With no TESTS, "check" builds the test programs and runs none.
compile() {
	(quietly build/lint/make.log make_variant lint -k check TESTS=)
}

need_packages libcmocka-dev clang-format clang-tidy shellcheck flake8 mypy musl-tools
configure_variant lint --enable-werror CFLAGS=-O2
quietly build/lint/make.log make_variant lint Makefile

# Only the back end for the installed libgpiod can be compiled.
other_gpiod=daemon/hw/gpiod-v2.c
if pkg-config --atleast-version=2 libgpiod; then
	other_gpiod=daemon/hw/gpiod-v1.c
fi

files=("$@")
(($#)) || mapfile -t files < <(list_files)
for file in "${files[@]}"; do
	sort_file "${file#./}"
done

check clang-format ${#c_files[@]} clang-format --dry-run --Werror "${c_files[@]}"
check shellcheck ${#shell_files[@]} shellcheck --external-sources "${shell_files[@]}"
check flake8 ${#python_files[@]} flake8 "${python_files[@]}"
check mypy ${#typed_files[@]} mypy --strict --cache-dir build/lint/mypy "${typed_files[@]}"
check clang-tidy ${#tidy_files[@]} tidy
check musl ${#tidy_files[@]} compile_for_musl
check "compiler warnings" $(($# == 0)) compile

((${#failed[@]} == 0)) || die "lint failed: ${failed[*]}"
say "Lint passed"
