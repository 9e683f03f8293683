# shellcheck shell=bash
# What the scripts that build the project share.

source_dir=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck disable=SC2034 # the scripts use it
build_dir=${SALTUS_BUILD_DIR:-$source_dir/build}

die() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# Prints the packages that these jobs need.
list_packages() {
    awk -v jobs=" $* " 'NF && index(jobs, " " $1 " ") && !seen[$2]++ { print $2 }' \
        "$source_dir/build-aux/packages"
}

# Installs the packages that these jobs need and the system lacks.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "This system has no apt-get. See build-aux/packages for what it needs." >&2
        return
    fi

    local installed missing
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p')
    mapfile -t missing < <(list_packages "$@" | grep -vxF "$installed")
    [ ${#missing[@]} -gt 0 ] || return 0

    echo "Installing the packages that are missing: ${missing[*]}" >&2
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o Acquire::Retries=3
        -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0)
    if [ "$(id -u)" != 0 ]; then
        command -v sudo >/dev/null ||
            die "there is no sudo here. As root, run: apt-get install ${missing[*]}"
        apt=(sudo "${apt[@]}")
    fi
    # One source that is out of reach fails the update, though the others may have all we need.
    "${apt[@]}" update >&2 || true
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2 ||
        die "the packages could not be installed."
}

# configure FOLDER [OPTION...] sets up a build folder, unless that is done already.
configure() {
    local folder=$1 log
    shift
    [ ! -e "$folder/build.ninja" ] || return 0
    log=$(meson setup "$@" "$folder" "$source_dir" 2>&1) || die "meson failed."$'\n'"$log"
}
