/* Builds a problem in code, plans it, closes a duct, and replans. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include <polyduct.h>

enum { DIESEL, PETROL, PRODUCTS };
enum { REFINERY, DEPOT, CITY };
enum { TRUNK, BRANCH };

static uint64_t problem_memory[128], plan_memory[32], solver_memory[2048];

static void must(polyduct_result result) {
    if (result != POLYDUCT_OK) {
        fprintf(stderr, "error: %s\n", polyduct_result_text(result));
        exit(2);
    }
}

static polyduct_problem *build(void) {
    const polyduct_counts room = {.nodes = 3, .ducts = 2, .demands = 4, .outages = 4};
    polyduct_problem *problem;
    must(polyduct_problem_init(problem_memory, sizeof problem_memory, &room, 24, PRODUCTS,
                               POLYDUCT_TRANSIT_THROUGH, 1, &problem));
    must(polyduct_add_node(problem, 1 << DIESEL | 1 << PETROL, POLYDUCT_NONE64));
    must(polyduct_add_node(problem, 0, 4000));
    must(polyduct_add_node(problem, 0, POLYDUCT_NONE64));
    must(polyduct_add_duct(problem, REFINERY, DEPOT, 2, 850, POLYDUCT_NONE32));
    must(polyduct_add_duct(problem, DEPOT, CITY, 3, 400, POLYDUCT_NONE32));
    must(polyduct_set_demand(problem, CITY, DIESEL, 2400, 24));
    must(polyduct_set_demand(problem, CITY, PETROL, 1200, 24));
    return problem;
}

static void solve(polyduct_solver *solver, polyduct_schedule *plan) {
    polyduct_progress progress;
    do {
        must(polyduct_solver_step(solver, 1000, &progress)); /* Do other work between steps. */
    } while (progress.state == POLYDUCT_RUNNING);

    polyduct_fitness fitness;
    must(polyduct_solver_best(solver, plan, &fitness));
    if (fitness.penalty > 0) {
        puts("no valid plan");
        exit(1);
    }
    polyduct_batch batches[32];
    size_t count;
    must(polyduct_schedule_batches(plan, batches, 32, &count));
    printf("cost %" PRIu64 "\n", fitness.cost);
    for (const polyduct_batch *batch = batches; batch < batches + count; batch++) {
        printf("  %s: %s, hours %" PRIu32 " to %" PRIu32 "\n",
               batch->duct == TRUNK ? "trunk" : "branch",
               batch->product == DIESEL ? "diesel" : "petrol", batch->start, batch->end);
    }
}

int main(void) {
    polyduct_problem *problem = build();
    polyduct_settings settings;
    polyduct_schedule *plan;
    polyduct_solver *solver;
    must(polyduct_settings_init(&settings));
    settings.evaluations = 10000;
    must(polyduct_schedule_init(plan_memory, sizeof plan_memory, problem, &plan));
    must(polyduct_solver_init(solver_memory, sizeof solver_memory, problem, &settings, &solver));
    solve(solver, plan);

    puts("At hour 3, the branch closes until hour 9.");
    must(polyduct_add_outage(problem, BRANCH, 3, 9));
    must(polyduct_solver_replan(solver, problem, plan, 3));
    solve(solver, plan);
    return 0;
}
