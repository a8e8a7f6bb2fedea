#!/bin/sh
# Copies the manual into a release's folder, with a README that starts from the binary there.
# Run it at the top of the checkout.
set -eu

to=$1
cp -R CHANGELOG.md CONTRIBUTING.md LICENSE docs "$to/"
{
	sed '/^<!-- from source -->$/,$d' README.md
	cat <<'END'
The program is `rsc-tui`, in this folder, and needs nothing else. Copy it to a folder on your `PATH`, or run it here:

```sh
./rsc-tui            # train on a demo graph: ? explains the screen, and q leaves
./rsc-tui checkup    # test it on this machine
```
END
	sed '1,/^<!-- end -->$/d' README.md
} >"$to/README.md"
