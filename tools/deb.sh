# shellcheck shell=bash
# ./run deb [bookworm|trixie [arm64|armhf]]: makes paneld_*.deb from the working tree. It is left in
# build/deb/SUITE, or after a cross-build in build/deb/SUITE-ARCH.
source tools/lib.sh
source tools/package.sh

# The system and VM tests are not in the package, so a change to them needs no new build.
fingerprint() {
	list_sources | grep -zv '^tests/\(system\|vm\)/' | xargs -0 sha256sum | sha256sum
}

# Lists the files, tracked or not, except those that a build made.
list_sources() {
	find . \( -name .git -o -path ./build -o -name build-aux -o -name '*.cache' -o -name '.*_cache' \
		-o -name __pycache__ \) -prune -o -type f ! -name Makefile.in ! -name aclocal.m4 \
		! -name configure ! -name '*~' -printf '%P\0' | sort -z
}

usage() {
	echo "Usage: ./run deb [bookworm|trixie [arm64|armhf]]" >&2
	exit 2
}

command -v dpkg >/dev/null || die "there is no dpkg; docs/building.md says how to build from source"
suite=${1-$(host_suite)}
arch=${2-$(host_arch)}
(($# <= 2)) || usage
[[ $# == 0 || $suite == bookworm || $suite == trixie ]] || usage
[[ $arch == "$(host_arch)" || (-n $arch && -n ${EMULATORS[$arch]-}) ]] || usage
[[ -n $suite ]] || die "this system names no release; choose bookworm or trixie"
out=build/deb/$(build_name "$suite" "$arch")
sum=$(fingerprint)

if [[ -f $out/fingerprint && $(<"$out/fingerprint") == "$sum" ]] &&
	compgen -G "$out/paneld_*.deb" >/dev/null; then
	say "Up to date:" "$out"/paneld_*.deb
	exit
fi
say "Building the package for $suite on $arch; the log is $out/build.log"
rm -rf "$out"
mkdir -p "$out"
list_sources | tar -c -f "$out/sources.tar" --null -T - --transform 's|^|paneld/|'
build_package "$suite" "$arch" "$out" \
	"$(build_command "$arch") && lintian --allow-root --fail-on error,warning ../paneld_*.changes"
echo "$sum" >"$out/fingerprint"
say "Built, and lintian has no warning:" "$out"/paneld_*.deb
