#!/usr/bin/env bash
# Installs what is missing, builds, solves configs/quickstart.toml and configs/spectra.toml on two
# ranks, and draws W1, the maps and the spectra. Five minutes the first time, and seconds after that.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

folder=$(new_results_folder quickstart)
summary=$(mpirun -n 2 fslm run configs/quickstart.toml --output "$folder/quickstart.h5")
fslm-plot "$folder/quickstart.h5" --near 1124 102 11.24 --label W1
spectra=$(mpirun -n 2 fslm spectra configs/spectra.toml --output "$folder/spectra.h5")
fslm-plot "$folder/spectra.h5"
printf '\n%s\n' "$summary" "$spectra"
