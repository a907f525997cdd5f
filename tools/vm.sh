# shellcheck shell=bash
# ./run vm [bookworm|trixie] [PYTEST-ARGUMENT...]
source tools/lib.sh
source tools/package.sh

# The commit whose package tests/vm/test_upgrade.py upgrades from.
OLD_COMMIT=267d5beb241b97ba937016b1cf7bdf98f75065dd

# build_old_package OUT: does nothing if OUT has the package already.
build_old_package() {
	if compgen -G "$1/paneld_*.deb" >/dev/null; then
		return
	fi
	if [[ ! -e .git ]] || ! git cat-file -e "$OLD_COMMIT"; then
		say "Skipping the upgrade tests: they need a git clone with commit ${OLD_COMMIT:0:7}"
		return
	fi
	say "Building the package of commit ${OLD_COMMIT:0:7}; the log is $1/build.log"
	rm -rf "$1"
	mkdir -p "$1"
	git archive --prefix=paneld/ -o "$1/sources.tar" "$OLD_COMMIT"
	# Without optimisation it builds faster.
	build_package "$suite" amd64 "$1" "$(build_command amd64 noopt)"
}

suite=bookworm
if [[ ${1-} == bookworm || ${1-} == trixie ]]; then
	suite=$1
	shift
fi
[[ $(uname -m) == x86_64 ]] || die "the guest and its package are built for x86-64, and on it"
guest=build/vm/$suite

need_packages mmdebstrap debian-archive-keyring e2fsprogs qemu-system-x86 qemu-utils \
	python3-pytest python3-pytest-xdist
bash tools/deb.sh "$suite"
old=build/deb/$suite-${OLD_COMMIT:0:7}
build_old_package "$old"
shopt -s nullglob
packages=(build/deb/"$suite"/paneld_*.deb "$old"/paneld_*.deb)

say "Preparing the guest in $guest, which root will own"
mkdir -p "$guest"
quietly "$guest/make.log" as_root bash tests/vm/guest/make.sh "$suite" "$guest" \
	"$(dpkg-deb --field "${packages[0]}" Depends)"

say "Tests on a real kernel"
# A test named on the command line runs alone. Each worker boots a guest of its own.
tests=(tests/vm)
for argument in "$@"; do
	[[ $argument != tests/* ]] || tests=()
done
PANELD_GUEST=$guest PANELD_DEB=${packages[0]} PANELD_OLD_DEB=${packages[1]-} \
	/usr/bin/python3 -m pytest -n 2 -r fEs "${tests[@]}" "$@"
