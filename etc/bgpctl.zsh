#compdef bgpctl
# Completion of bgpctl for zsh, as a file named _bgpctl on $fpath. The words come
# from `bgpctl -c`, and are never evaluated: a description is anyone's text.

local line word meaning
local -aU offers
local -a typed=("${(@Q)words[1,CURRENT-1]}")

typed=("${(@)typed/#\~\//$HOME/}")
if [[ $typed[-1] == -*s ]]; then
	_files
	return
fi
for line in ${(f)"$("$typed[1]" -c "${(@)typed[2,-1]}" 2>/dev/null)"}; do
	word=${line%%$'\t'*}
	meaning=${line#*$'\t'}
	if [[ -z $word ]]; then
		_files
		return
	fi
	offers+=("${${word//\\/\\\\}//:/\\:}${meaning:+:$meaning}")
done
_describe 'bgpctl word' offers
