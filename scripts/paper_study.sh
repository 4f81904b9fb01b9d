#!/usr/bin/env bash
# Draws a counterpart of every figure in the paper; docs/figures.md says which is which.
#
#     scripts/paper_study.sh [FOLDER]      # about a minute
#
# FOLDER holds Lee and Moser's LM_Channel_{0180,0550,1000}_{mean,vel_fluc}_prof.dat. Without it,
# the built-in profile is used.
data=${1:+$(realpath -m "$1")}
for re_tau in ${data:+0180 0550 1000}; do
    for file in "$data/LM_Channel_${re_tau}"_{mean,vel_fluc}_prof.dat; do
        [[ -f $file ]] || { echo "error: $file is missing; give the folder that holds it" >&2; exit 2; }
    done
done
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
folder=$(new_results_folder paper)

# solve CONFIG NAME [ARGUMENT]...
solve() {
    mpirun -n 2 fslm run "configs/$1.toml" --output "$folder/$2.h5" "${@:3}"
}

# solve_at RE_TAU CONFIG NAME [ARGUMENT]..., on the published profile if there is one
solve_at() {
    local stem profiles=()
    printf -v stem '%s/LM_Channel_%04d' "${data//\"/\\\"}" "$1"
    [[ -z $data ]] || profiles=(--set "flow.profiles=[\"${stem}_mean_prof.dat\", \"${stem}_vel_fluc_prof.dat\"]")
    solve "${@:2}" "${profiles[@]}"
}

for re_tau in 180 550 1000; do
    solve_at "$re_tau" "paper_waves_$re_tau" "waves_$re_tau"
    fslm-plot "$folder/waves_$re_tau.h5"
done
for pair in "W1 W3" "W2 W4"; do
    read -ra waves <<<"$pair"
    fslm-plot "$folder/waves_1000.h5" --only profiles --wave "${waves[@]}" \
        --beside "$folder"/waves_{180,550}.h5 --output "$folder/supports_${pair/ /_}"
done

# The paper's iteration keeps a number of noise modes, and starts from the resolvent.
for cap in 1 2 3 50; do
    solve_at 1000 paper_waves_1000 "iterate_$cap" --set model.noise_modes=20 \
        --set "model.max_iterations=$cap" &>"$folder/iterate_$cap.log" || { cat "$folder/iterate_$cap.log" >&2; exit 1; }
done
fslm-plot "$folder/iterate_50.h5" --wave W3 --only iterates convergence \
    --iterates "$folder"/iterate_?.h5 --output "$folder/iterates"

solve_at 1000 paper_map map
fslm-plot "$folder/map.h5" --only maps --marks "$folder/waves_1000.h5"

# Whatever needs SPOD comes from the project's own simulations.
for re_tau in 180 550; do
    solve "spod_map_$re_tau" "spod_$re_tau"
    fslm-plot "$folder/spod_$re_tau.h5" --only maps sections energy --near 1130 102 10.7 --label W1 \
        --marks "$folder/waves_$re_tau.h5"
done
echo "The study is in $folder"
