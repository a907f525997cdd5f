# shellcheck shell=bash
# ./run deb [bookworm|trixie]: leaves build/deb/SUITE/paneld_*.deb, made from the working tree.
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

suite=${1-$(host_suite)}
if (($# > 1)) || [[ $# == 1 && $suite != bookworm && $suite != trixie ]]; then
	echo "Usage: ./run deb [bookworm|trixie]" >&2
	exit 2
fi
[[ -n $suite ]] || die "this system names no release; choose bookworm or trixie"
out=build/deb/$suite
sum=$(fingerprint)

if [[ -f $out/fingerprint && $(<"$out/fingerprint") == "$sum" ]] &&
	compgen -G "$out/paneld_*.deb" >/dev/null; then
	say "Up to date:" "$out"/paneld_*.deb
	exit
fi
say "Building the package for $suite; the log is $out/build.log"
rm -rf "$out"
mkdir -p "$out"
list_sources | tar -c -f "$out/sources.tar" --null -T - --transform 's|^|paneld/|'
build_package "$suite" "$out" \
	"$(build_command '') && lintian --allow-root --fail-on error,warning ../paneld_*.changes"
echo "$sum" >"$out/fingerprint"
say "Built, and lintian has no warning:" "$out"/paneld_*.deb
