# shellcheck shell=bash
# Shared by the scripts beside this file.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")

# Prints how many compilers fit on this machine: one a core, with 2 GB each.
job_count() {
  local cores bytes file limit
  cores=$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)
  bytes=$(($(awk '/^MemAvailable:/ { print $2 }' /proc/meminfo) * 1024))
  # A container may be allowed less than the machine has.
  for file in /sys/fs/cgroup/memory.max /sys/fs/cgroup/memory/memory.limit_in_bytes; do
    if [[ -r $file ]] && limit=$(<"$file") && [[ $limit =~ ^[0-9]+$ ]] && ((limit < bytes)); then
      bytes=$limit
    fi
  done
  local fitting=$((bytes / 2000000000))
  echo $((fitting < 1 ? 1 : fitting < cores ? fitting : cores))
}

# Builds a target of the release preset.
build_release() {
  cmake --build "$root/build/release" --target "$1" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(job_count)}"
}
