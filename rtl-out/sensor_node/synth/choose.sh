#!/bin/sh
# Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
# usage: choose.sh [-o WORD] [-l VERSION] [-t VERSION] [-f VERSION]... PROGRAM...
# Prints the path of the first program that suits, or else of the first that may, with the doubt.
#
#   -o  its help must offer this word      -t  the oldest version that was tried
#   -l  the least version that can work    -f  versions that start so fail on some designs
word='' least='' tried='' faulty=''
while getopts o:l:t:f: flag; do
  case $flag in
    o) word=$OPTARG ;;
    l) least=$OPTARG ;;
    t) tried=$OPTARG ;;
    f) faulty="$faulty $OPTARG" ;;
    *) exit 2 ;;
  esac
done
shift $((OPTIND - 1))

# A packer may take a flag for the name of its result, so it is asked in a folder that then goes.
apart() (
  folder=$(command -p mktemp -d) && cd "$folder" || exit 0
  trap 'command -p rm -rf "$folder"' EXIT
  "$@"
)

# gowin_pack tells no version, and may be a wrapper. Python tells where it finds the package.
apycula() {
  said=$(export PYTHONVERBOSE=1; apart "$1" --help 2>&1) || case $said in
    *Traceback*) return 127 ;;
  esac
  site=$(printf '%s\n' "$said" | command -p sed -n "s|^# code object from '*\(/.*\)/apycula/.*|\1|p" |
    command -p sed 1q)
  for record in "$site"/[Aa]pycula-*-info; do
    record=${record##*/?pycula-}
    echo "Version ${record%.*-info}"
  done
}

describe() {
  case $1 in
    *yosys) "$1" -V ;;
    *gowin_pack) apycula "$1" ;;
    *pack) apart "$1" --version ;;
    *) "$1" --help ;;
  esac
}

# A version that is not known is not older.
is_older() {
  [ -n "$1" ] && [ -n "$2" ] || return
  minor=${1#*.}
  [ "${1%%.*}" -lt "${2%.*}" ] || { [ "${1%%.*}" -eq "${2%.*}" ] && [ "${minor%%[!0-9]*}" -lt "${2#*.}" ]; }
}

# Sets the refusal or the doubt, if there is one.
judge() {
  refusal='' doubt=''
  [ -n "$word$least$tried$faulty" ] || return
  said=$(describe "$1" 2>&1 </dev/null)
  case $?:$said in
    0:*) ;;
    12[6-9]:* | 1[3-9]?:* | *Traceback* | *"not found"*) doubt="$1 does not seem to run" ;;
  esac
  version=$(printf '%s\n' "$said" |
    command -p sed -nE 's/(^Yosys |.*Version (nextpnr-)?)([0-9]+\.[0-9][-+.0-9a-z]*).*/\3/p' |
    command -p sed 1q)
  is_older "$version" "$tried" && doubt="$1 is version $version, and none before $tried was tried"
  for start in $faulty; do
    case $version in "$start"*) doubt="$1 is version $version, which fails on some designs" ;; esac
  done
  is_older "$version" "$least" && refusal="$1 is too old: it is version $version, and $least is the least"
  [ -z "$word" ] || case $("$1" --help 2>&1 </dev/null) in
    *"$word"*) ;;
    *) refusal="$1 is too old or does not run: its --help does not offer \`$word\`" ;;
  esac
}

fallback='' complaint=''
for program; do
  program=$(command -v "$program")
  [ -x "$program" ] || continue
  case $program in /*) ;; *) program=$PWD/$program ;; esac
  judge "$program"
  if [ -n "$refusal" ]; then
    complaint=${complaint:-$refusal}
  elif [ -z "$doubt" ]; then
    printf '%s\n' "$program"
    exit
  elif [ -z "$fallback" ]; then
    fallback=$program complaint=$doubt
  fi
done
[ -z "$complaint" ] || printf 'warning: %s\n' "$complaint" >&2
[ -z "$fallback" ] || printf '%s\n' "$fallback"
