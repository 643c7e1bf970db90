#!/bin/sh
# Adds the command, the menu entry and the file type for this user. The folder stays where it is.
# install.sh --remove takes them away again.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
command=$HOME/.local/bin/chainplan
entry=$data/applications/chainplan.desktop
icon=$data/icons/hicolor/scalable/apps/chainplan.svg
type=$data/mime/packages/chainplan.xml

if [ "${1:-}" = --remove ]; then
  rm -f "$command" "$entry" "$icon" "$type"
else
  for file in "$command" "$entry" "$icon" "$type"; do mkdir -p "$(dirname "$file")"; done
  ln -sf "$here/chainplan" "$command"
  cp "$here/chainplan.svg" "$icon"
  cp "$here/chainplan-mime.xml" "$type"
  { grep -v '^Exec=' "$here/chainplan.desktop"; printf 'Exec="%s" %%f\n' "$command"; } >"$entry"
  echo "ChainPlan is in your menu, and the command is $command."
fi
update-mime-database "$data/mime" 2>/dev/null || true
update-desktop-database "$data/applications" 2>/dev/null || true
