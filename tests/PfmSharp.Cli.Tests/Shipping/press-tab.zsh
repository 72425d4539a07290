# Types each line and a Tab into an interactive shell on a terminal, and prints what the line has become.
#     zsh press-tab.zsh bash|zsh SETUP LINE...
zmodload zsh/zpty
export TERM=dumb HISTFILE=/dev/null INPUTRC=/dev/null
case $1 in
    bash) zpty shell bash --norc --noprofile -i ;;
    zsh) zpty shell zsh -f -i ;;
esac
zpty -w shell "set -o emacs; $2; echo re''ady"
zpty -r shell seen '*ready*'
for line in "${@:3}"; do
    # Ctrl-A goes to the start of the line, to make it the words of an echo.
    zpty -w shell "$line"$'\t\C-a''echo '$'\C-e'" >>typed; echo re''ady"
    zpty -r shell seen '*ready*'
done
zpty -d shell
cat typed
