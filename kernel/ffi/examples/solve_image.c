/* solve_image SEED EVALUATIONS <problem.bin >plan.bin
 *
 * Solves a problem image of any size: the program asks how much memory to lend. */
#include <stdio.h>
#include <stdlib.h>

#include <polyduct.h>

static uint8_t image[1 << 24];

static void must(polyduct_result result) {
    if (result != POLYDUCT_OK) {
        fprintf(stderr, "error: %s\n", polyduct_result_text(result));
        exit(2);
    }
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("usage: solve_image SEED EVALUATIONS <problem.bin >plan.bin\n", stderr);
        return 2;
    }
    size_t size, length = fread(image, 1, sizeof image, stdin);
    polyduct_counts room;
    polyduct_problem *problem;
    must(polyduct_image_counts(image, length, &room));
    must(polyduct_problem_size(&room, &size));
    void *problem_memory = malloc(size);
    must(polyduct_problem_load(problem_memory, size, &room, image, length, &problem));

    polyduct_settings settings;
    polyduct_solver *solver;
    polyduct_progress progress;
    must(polyduct_settings_init(&settings));
    settings.seed = strtoull(argv[1], NULL, 10);
    settings.evaluations = strtoull(argv[2], NULL, 10);
    must(polyduct_solver_size(problem, &settings, &size));
    void *solver_memory = malloc(size);
    must(polyduct_solver_init(solver_memory, size, problem, &settings, &solver));
    must(polyduct_solver_step(solver, UINT64_MAX, &progress));

    must(polyduct_solver_plan_image(solver, problem, image, sizeof image, &length));
    free(solver_memory);
    free(problem_memory);
    if (fwrite(image, 1, length, stdout) != length || fflush(stdout) != 0) {
        perror("error: cannot write the plan");
        return 2;
    }
    return progress.cost == POLYDUCT_NONE64;
}
