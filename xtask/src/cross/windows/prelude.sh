set -ex

# interrupt_at PATTERN COMMAND...: runs the command, and presses Ctrl-C once a file matches.
interrupt_at() {
    sh -c '(until ls $0 >/dev/null 2>&1 || ! kill -0 $$; do sleep 0.1; done; kill -INT $$) & exec "$@"' "$@"
}
