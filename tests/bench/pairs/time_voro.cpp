// Times voro++ on one thread: the volume, faces and neighbours of each cell in a periodic cube.
// Usage: time-voro SIDE < POSITIONS, with x, y and z of each atom as floats. It prints the best
// seconds, the mean faces of a cell, and the volume of the first cell.
#include <voro++/voro++.hh>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

int main(int, char **arguments) {
    double side = std::atof(arguments[1]), best = INFINITY, faces = 0, first_volume = 0;
    std::vector<float> positions;
    for (float value; std::fread(&value, sizeof value, 1, stdin) == 1;) {
        positions.push_back(value);
    }
    int atoms = (int)positions.size() / 3;
    int blocks = (int)std::cbrt(atoms / voro::optimal_particles) + 1;
    for (int repeat = 0; repeat < 7; repeat++) {
        auto began = std::chrono::steady_clock::now();
        voro::container box(0, side, 0, side, 0, side, blocks, blocks, blocks, true, true, true, 8);
        for (int atom = 0; atom < atoms; atom++) {
            box.put(atom, positions[3 * atom], positions[3 * atom + 1], positions[3 * atom + 2]);
        }
        voro::c_loop_all loop(box);
        voro::voronoicell_neighbor cell;
        std::vector<int> neighbours;
        std::vector<double> areas;
        faces = 0;
        for (bool more = loop.start(); more; more = loop.inc()) {
            box.compute_cell(cell, loop);
            cell.neighbors(neighbours);
            cell.face_areas(areas);
            double volume = cell.volume();
            first_volume = loop.pid() == 0 ? volume : first_volume;
            faces += (double)neighbours.size();
        }
        std::chrono::duration<double> taken = std::chrono::steady_clock::now() - began;
        best = std::min(best, taken.count());
    }
    std::printf("%.17g %.17g %.17g\n", best, faces / atoms, first_volume);
}
