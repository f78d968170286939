PATH=$BIN:$PATH
set -E
trap 'echo "failed: $BASH_COMMAND" >&2' ERR

# exits STATUS COMMAND...: the command must end with this status.
exits() {
    local wanted=$1 status=0
    shift
    "$@" || status=$?
    [ "$status" = "$wanted" ] || { echo "$*: status $status, not $wanted" >&2; exit 1; }
}

# holds NAMES: these are all the names in the folder.
holds() { test "$(echo $(ls -A))" = "$*"; }

# await CONDITION: waits until the shell code succeeds, for up to two minutes.
await() { for _ in $(seq 12000); do eval "$1" && return; sleep 0.01; done; false; }

# failing CALL ERROR PATH COMMAND...: the system call fails whenever it concerns PATH ("" for any).
failing() {
    strace -f -o /dev/null ${3:+-P "$PWD/$3"} -e trace="$1" -e inject="$1:error=$2" "${@:4}"
}

NOBODY="setpriv --reuid=65534 --regid=65534 --clear-groups"
nobody() { $NOBODY "$@"; }
# Root is exempt from the limit on threads.
THREADLESS="$NOBODY prlimit --nproc=1"

# within KIB COMMAND...: runs the command in that much address space.
within() { (ulimit -v "$1"; exec "${@:2}"); }

# least_memory COMMAND...: an address space in KiB, at most 1 MiB above the least that will do.
least_memory() {
    local fails=0 works=262144 middle
    while ((works - fails > 1024)); do
        middle=$(((fails + works) / 2))
        if within $middle "$@" >/dev/null 2>&1; then works=$middle; else fails=$middle; fi
    done
    echo $works
}

# in_container BYTES VERSION COMMAND...: shows the command a made-up cgroup with this memory limit.
in_container() {
    unshare --mount sh -ec '
        mount -t tmpfs none /sys/fs/cgroup; mount -t tmpfs none /proc; mkdir /proc/self
        if [ $1 = 1 ]; then
            echo 4:memory:/job >/proc/self/cgroup; mkdir -p /sys/fs/cgroup/memory/job
            echo $0 >/sys/fs/cgroup/memory/job/memory.limit_in_bytes
        else
            echo 0::/job >/proc/self/cgroup; mkdir /sys/fs/cgroup/job
            echo $0 >/sys/fs/cgroup/job/memory.max
        fi
        shift; exec "$@"' "$@"
}
