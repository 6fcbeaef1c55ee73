#!/bin/bash
# Compiles the LaTeX tables of real studies in an article, and fails on an overfull box, a float that is too
# large or a lost row. Needs a build, and Debian's texlive-latex-recommended and poppler-utils.
# With a folder as its argument, it leaves the PDFs there.
set -euo pipefail
program=$(dirname "$(realpath "$0")")/../../dist/bundle/allmach.js
work=${1:-$(mktemp -d)}
[ $# -gt 0 ] || trap 'rm -rf "$work"' EXIT
mkdir -p "$work"
cd "$work"

allmach() { node "$program" "$@" 2>log || { cat log >&2; exit 1; }; }
fail() { echo "FAILED $1" >&2; exit 1; }

# check NAME ROWS COMMAND...: each table of the study must have ROWS rows, and each row must reach the page.
check() {
  local name=$1 rows=$2 size
  allmach "${@:3}" --out "$name" --format latex >"$name.tex"
  ! grep -F "$PWD" "$name.tex" || fail "$name: a local path"
  # Every row of a body gets a mark that takes no room, to be counted on the pages.
  sed '/\\midrule/,/\\bottomrule/ s/ \\\\$/\\rlap{\\tiny\\ ROW}&/' "$name.tex" >marked.tex
  local written
  written=$(grep -c ROW marked.tex)
  [ $((written % rows)) = 0 ] || fail "$name: $written rows are no multiple of $rows"
  for size in 10 11 12; do
    printf '%s\n' "\\documentclass[${size}pt]{article}" '\usepackage{booktabs}' \
      '\begin{document}\input{marked}\end{document}' >paper.tex
    pdflatex -interaction=nonstopmode -halt-on-error -jobname="$name-$size" paper.tex >log ||
      { tail -n 20 log >&2; fail "$name at $size pt does not compile"; }
    ! grep -E 'Overfull|Float too large|Missing character' "$name-$size.log" || fail "$name at $size pt does not fit"
    [ "$(pdftotext "$name-$size.pdf" - | grep -o ROW | wc -l)" = "$written" ] || fail "$name at $size pt loses rows"
  done
  [ -z "$(grep -o '\\label{.*}' "$name.tex" | sort | uniq -d)" ] || fail "$name: a label comes twice"
  echo "ok  $name"
}

odd='my_case #1 & 100%.yaml'
allmach cases smooth-vortex >"$odd"
allmach run sod --scheme rusanov --cells 400 --out fine >/dev/null

check grids 6 converge smooth-vortex --cells 8,12,16,32 --eps 0.1,1e-4 --end 0.1 --reference finest
check steps 3 converge vortex --cells 16 --end 0.08 --dt 0.04,0.02,0.01,0.005 --reference successive --field u
check stored 3 converge sod --cells 25,50,100 --reference "$PWD/fine" --field rho,u --norm l1
check long 80 sweep vortex --cells 8 --end 0.02 --eps 1e-1..1e-8:40 --vary parameters.wind=0,0.1 --limit --norm l1,l2,max
check formulas 24 sweep "$odd" --cells 8 --end 0.02 --eps 0.1,0.0316227766,0.01 \
  --vary scheme.name=first-order,second-order --vary scheme.tolerance=1e-8,1.2345e-10 \
  --vary 'description=short,1+0.1*sin(2*pi*x)*cos(2*pi*y)*exp(-x^2-y^2)*if(x<0.5,1,2)_{θ}~\ and some more words'
