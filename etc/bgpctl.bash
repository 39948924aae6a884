# Completion of bgpctl for bash. The words come from `bgpctl -c`. Neither they
# nor the line is ever evaluated: a neighbor's description is anyone's text.
# shellcheck shell=bash

# Splits the line before the cursor into `words`, without their quoting. $1 is
# the end of it that bash will replace, which may begin within the last word.
# Sets `kept` to that word's start, and `quote` to a quote that is still open.
_bgpctl_split() {
	local line=${COMP_LINE:0:COMP_POINT} word='' begun='' c i
	local cut=$((${#line} - ${#1}))

	for ((i = 0; i < ${#line}; i++)); do
		c=${line:i:1}
		case $quote$c in
		' ' | $'\t')
			[[ $begun ]] && words+=("$word")
			word='' begun=''
			;;
		\\) word+=${line:(++i):1} begun=yes ;;
		\"\\)
			[[ ${line:i+1:1} == [\$\`\"\\] ]] && ((++i))
			word+=${line:i:1}
			;;
		\' | \") quote=$c begun=yes ;;
		\'\' | \"\") quote='' ;;
		\~)
			[[ ! $begun && ${line:i+1:1} == / ]] && c=$HOME
			word+=$c begun=yes
			;;
		*) word+=$c begun=yes ;;
		esac
		((i < cut)) && kept=$word
	done
	words+=("$word")
}

# Offers the text, quoted to suit the place where it will stand.
_bgpctl_offer() {
	local text=$1 c

	case $quote in
	\') text=${text//\'/"'\\''"} ;;
	\")
		for c in \\ \$ \` \"; do
			text=${text//"$c"/"\\$c"}
		done
		text=${text//!/'"\!"'}
		;;
	*) [[ $text ]] && printf -v text %q "$text" ;;
	esac

	# Bash closes an open quote, unless the text ends in one.
	[[ $quote && $text == *"$quote" ]] && text+=$quote
	COMPREPLY+=("$text")
}

_bgpctl() {
	local words=() kept='' quote='' line word

	COMPREPLY=()
	_bgpctl_split "$2"
	if [[ ${words[-2]} == -*s ]]; then
		compopt -o default
		return
	fi
	while IFS= read -r line; do
		word=${line%%$'\t'*}
		if [[ ! $word ]]; then
			compopt -o default
		elif [[ $word == "${words[-1]}"* ]]; then
			_bgpctl_offer "${word:${#kept}}"
		fi
	done < <("${words[0]}" -c "${words[@]:1:${#words[@]}-2}" 2>/dev/null)
}

complete -F _bgpctl bgpctl
