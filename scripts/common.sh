# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Sourced by the scripts beside it.

set -euo pipefail
shopt -s inherit_errexit nullglob
PATH=$PATH:/usr/local/sbin:/usr/sbin:/sbin

# A signal becomes an ordinary exit, so that a script's EXIT trap cleans up.
trap 'exit 129' HUP
trap 'exit 130' INT
trap 'exit 143' TERM

# Each argument is one line.
say() {
	printf '%s\n' "$@" >&2
}

die() {
	say "$@"
	exit 1
}

is_installed() {
	[[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed* ]]
}

as_root() {
	if [[ $(id -u) == 0 ]]; then
		"$@"
	elif command -v sudo >/dev/null; then
		sudo "$@"
	else
		die "There is no sudo here. Run this as root, then try again:" "  $*"
	fi
}

# The address of each archive from which apt offers the package $1.
archives_of() {
	apt-cache madison "$1" | awk '$NF == "Packages" && !seen[$5]++ {print $5}'
}

# The project's files without what was built from them, as a tar stream.
pack_sources() {
	tar -c -C "$(dirname "${BASH_SOURCE[0]}")/.." --exclude=__pycache__ \
		--anchored --exclude=./{.git,build,emergency_ims.so,psapmap} .
}
