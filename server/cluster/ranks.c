#include "server/cluster/ranks.h"

#include "core/base/common.h"
#include "server/cluster/messages.h"
#include "server/cluster/tasks.h"
#include "server/cluster/watch.h"

#include <math.h>
#include <mpi.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

enum tag { TAG_DATA, TAG_FAULT, TAG_ASK, TAG_PIECES };

/* MPI counts in ints. Small messages also tell a long transfer from a long wait. */
enum { MESSAGE_BYTES = 1 << 20 };

/* A wait spins this long. Then it sleeps, for a share of the time so far, and leaves its core to
 * whoever needs it. Yielding would not do: beside a busy process it costs a time slice. */
static const double SPIN_SECONDS = 3e-4, SLEEP_SHARE = 0.05, LONGEST_SLEEP_SECONDS = 1e-3;

/* A rank that asks for work gets its equal share of what is left, divided by this. */
enum { PARTS_OF_A_SHARE = 4 };

static void name_rank(struct fault *fault, int rank) {
    char note[32];
    size_t length = (size_t)snprintf(note, sizeof note, " (on rank %d)", rank);
    size_t kept = min_size(strlen(fault->detail), sizeof fault->detail - length - 1);
    memcpy(fault->detail + kept, note, length + 1);
}

/* Returns the rank that has sent such a message, or -1. */
static int find_sender(int from, enum tag tag) {
    int found;
    MPI_Status status;
    MPI_Iprobe(from, (int)tag, MPI_COMM_WORLD, &found, &status);
    return found ? status.MPI_SOURCE : -1;
}

bool ranks_are_well(struct ranks *ranks) {
    int failed = ranks->fault.code == FAULT_NONE ? find_sender(MPI_ANY_SOURCE, TAG_FAULT) : -1;
    if (failed >= 0) {
        MPI_Recv(&ranks->fault, sizeof ranks->fault, MPI_BYTE, failed, TAG_FAULT, MPI_COMM_WORLD,
                 MPI_STATUS_IGNORE);
        name_rank(&ranks->fault, failed);
    }
    return ranks->fault.code == FAULT_NONE;
}

static void tell_daemon(struct silence silence) {
    fputs(ALIVE_MARK, stdout);
    if (silence.seconds >= NOTABLE_SILENCE_SECONDS) {
        printf("%d", silence.rank);
    }
    putchar('\n');
    fflush(stdout);
}

static bool is_unread(int fd) {
    struct stat status;
    int bytes = 0;
    return fstat(fd, &status) == 0 && S_ISFIFO(status.st_mode) &&
           ioctl(fd, FIONREAD, &bytes) == 0 && bytes > 0;
}

/* MPICH's launcher drops what it has not read by the abort, which is the message that says why. */
static void abort_once_heard(void) {
    enum { MOST_SECONDS = 2 };
    fflush(stdout);
    double deadline = monotonic_seconds() + MOST_SECONDS;
    while ((is_unread(STDOUT_FILENO) || is_unread(STDERR_FILENO)) &&
           monotonic_seconds() < deadline) {
        usleep(1000);
    }
    MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
}

static void abort_all(const struct fault *fault) {
    fprintf(stderr, "trajd-mpi: %s\n", fault->detail);
    abort_once_heard();
}

/* Broken ranks leave MPI alone, since a transfer that was given up could still write to its
 * buffer. */
void ranks_pulse(void *context) {
    struct ranks *ranks = context;
    struct silence silence;
    if (ranks->fault.code != FAULT_NONE || !watch_tick(ranks->watch, &silence)) {
        return;
    }
    if (ranks->is_attended && ranks_is_first(ranks)) {
        tell_daemon(silence);
    }
    if (ranks->hang_seconds > 0 && silence.seconds > ranks->hang_seconds) {
        fault_set(&ranks->fault, FAULT_INTERNAL, NULL, 0, HANG_MESSAGE, silence.rank,
                  ranks->hang_seconds);
        if (!ranks_is_first(ranks)) {
            abort_all(&ranks->fault);
        }
    }
}

static bool linger(struct ranks *ranks, double began) {
    double waited = monotonic_seconds() - began;
    if (waited > SPIN_SECONDS) {
        usleep((useconds_t)(1e6 * fmin(waited * SLEEP_SHARE, LONGEST_SLEEP_SECONDS)));
    }
    ranks_pulse(ranks);
    return ranks_are_well(ranks);
}

void ranks_fail(struct ranks *ranks, const struct fault *fault) {
    if (ranks_is_first(ranks)) {
        ranks->fault = ranks->fault.code == FAULT_NONE ? *fault : ranks->fault;
        return;
    }
    MPI_Send(fault, sizeof *fault, MPI_BYTE, 0, TAG_FAULT, MPI_COMM_WORLD);
    for (;;) {
        linger(ranks, 0);
    }
}

/* clang-tidy knows of no way to complete a request but MPI_Wait. */
/* NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker) */

static bool complete(struct ranks *ranks, MPI_Request request) {
    double began = monotonic_seconds();
    int done;
    do {
        MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    } while (!done && linger(ranks, began));
    return done;
}

enum transfer_kind { SEND, RECEIVE, BROADCAST, SUM, SUM_OF_EARLIER, LEAST };

struct mpi_transfer {
    enum transfer_kind kind;
    enum element element;
    int rank; /* It is the other end, or the root. */
    enum tag tag;
};

static MPI_Request begin(struct mpi_transfer transfer, void *values, int count) {
    MPI_Datatype type = transfer.element == ELEMENT_DOUBLE  ? MPI_DOUBLE
                        : transfer.element == ELEMENT_INT64 ? MPI_INT64_T
                        : transfer.element == ELEMENT_INT32 ? MPI_INT32_T
                                                            : MPI_BYTE;
    MPI_Comm all = MPI_COMM_WORLD;
    MPI_Request request = MPI_REQUEST_NULL;
    switch (transfer.kind) {
    case SEND:
        MPI_Isend(values, count, type, transfer.rank, (int)transfer.tag, all, &request);
        break;
    case RECEIVE:
        MPI_Irecv(values, count, type, transfer.rank, (int)transfer.tag, all, &request);
        break;
    case BROADCAST:
        MPI_Ibcast(values, count, type, transfer.rank, all, &request);
        break;
    case SUM_OF_EARLIER:
        MPI_Iscan(MPI_IN_PLACE, values, count, type, MPI_SUM, all, &request);
        break;
    default:
        MPI_Iallreduce(MPI_IN_PLACE, values, count, type, transfer.kind == SUM ? MPI_SUM : MPI_MIN,
                       all, &request);
    }
    return request;
}

/* NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker) */

static bool carry_out(struct ranks *ranks, struct mpi_transfer transfer, void *values,
                      size_t count) {
    size_t size = element_size((int)transfer.element);
    bool ok = ranks->fault.code == FAULT_NONE;
    for (size_t done = 0, here; ok && done < count; done += here) {
        here = min_size(count - done, MESSAGE_BYTES / max_size(1, size));
        ok = complete(ranks, begin(transfer, (char *)values + done * size, (int)here));
    }
    return ok;
}

bool ranks_send(struct ranks *ranks, int to, const void *bytes, size_t count) {
    return carry_out(ranks, (struct mpi_transfer){SEND, ELEMENT_BYTE, to}, (void *)bytes, count);
}

bool ranks_receive(struct ranks *ranks, int from, void *bytes, size_t count) {
    return carry_out(ranks, (struct mpi_transfer){RECEIVE, ELEMENT_BYTE, from}, bytes, count);
}

bool ranks_await(struct ranks *ranks, int from, double deadline) {
    for (double began = monotonic_seconds(); find_sender(from, TAG_DATA) < 0;) {
        if (monotonic_seconds() > deadline || !linger(ranks, began)) {
            return false;
        }
    }
    return true;
}

bool ranks_broadcast(struct ranks *ranks, void *bytes, size_t count) {
    return carry_out(ranks, (struct mpi_transfer){BROADCAST, ELEMENT_BYTE}, bytes, count);
}

bool ranks_broadcast_json(struct ranks *ranks, json_t **object) {
    char *text = *object ? json_dumps(*object, JSON_COMPACT) : NULL;
    uint64_t size = text ? strlen(text) : 0;
    bool ok = ranks_broadcast(ranks, &size, sizeof size) && size > 0;
    text = ok && !text ? malloc(size) : text;
    struct fault fault;
    ok = ok && ranks_all_ok(ranks, text || FAIL_MEMORY(&fault), &fault) &&
         ranks_broadcast(ranks, text, size);
    if (ok && !*object) {
        *object = json_loadb(text, size, 0, NULL);
    }
    free(text);
    return ok;
}

bool ranks_find_least(struct ranks *ranks, int64_t *values, size_t count) {
    return carry_out(ranks, (struct mpi_transfer){LEAST, ELEMENT_INT64}, values, count);
}

bool ranks_agree(struct ranks *ranks, int64_t value) {
    int64_t ends[] = {value, ~value};
    return ranks_find_least(ranks, ends, COUNT_OF(ends)) && ends[0] == ~ends[1];
}

bool ranks_keep_step(struct ranks *ranks, int64_t value) {
    if (ranks_agree(ranks, value)) {
        return true;
    }
    struct fault fault;
    fault_set(&fault, FAULT_CONFLICT, NULL, 0,
              "the ranks do not read the same frames; is the source still growing, or does a node "
              "have another copy of it?");
    ranks_fail(ranks, &fault);
    return false;
}

bool ranks_all_ok(struct ranks *ranks, bool ok, struct fault *fault) {
    int64_t failed = ok ? INT64_MAX : ranks->peers.rank;
    if (ranks_find_least(ranks, &failed, 1) && failed == INT64_MAX) {
        return true;
    }
    struct mpi_transfer transfer = {BROADCAST, ELEMENT_BYTE, (int)failed};
    if (!carry_out(ranks, transfer, fault, sizeof *fault)) {
        *fault = ranks->fault;
    } else if (failed > 0) {
        name_rank(fault, (int)failed);
    }
    return false;
}

bool ranks_add_earlier(struct ranks *ranks, double *values, size_t count) {
    return carry_out(ranks, (struct mpi_transfer){SUM_OF_EARLIER, ELEMENT_DOUBLE}, values, count);
}

static bool abort_team_unless(struct ranks *ranks, bool ok) {
    if (!ok) {
        ranks->team->aborted = true;
    }
    return ok;
}

static void peers_do_sum(struct peers *peers, enum element element, void *values, size_t count) {
    struct ranks *ranks = (struct ranks *)peers;
    abort_team_unless(ranks,
                      ranks_keep_step(ranks, (int64_t)count) &&
                          carry_out(ranks, (struct mpi_transfer){SUM, element}, values, count));
}

static void peers_do_send(struct peers *peers, int to, const void *bytes, size_t count) {
    struct ranks *ranks = (struct ranks *)peers;
    abort_team_unless(ranks, ranks_send(ranks, to, bytes, count));
}

static void peers_do_receive(struct peers *peers, int from, void *bytes, size_t count) {
    struct ranks *ranks = (struct ranks *)peers;
    abort_team_unless(ranks, ranks_receive(ranks, from, bytes, count));
}

static void take_pieces(struct ranks *ranks, size_t pieces, size_t wanted, uint64_t range[2]) {
    range[0] = ranks->next_piece;
    range[1] = ranks->next_piece = min_size(pieces, ranks->next_piece + wanted);
}

static void answer_askers(struct ranks *ranks, size_t pieces) {
    for (int asker; (asker = find_sender(MPI_ANY_SOURCE, TAG_ASK)) >= 0;) {
        size_t part = (pieces - ranks->next_piece) / PARTS_OF_A_SHARE / (size_t)ranks->peers.count;
        uint64_t range[2];
        take_pieces(ranks, pieces, max_size(part, (size_t)ranks->team->threads), range);
        ranks->ranks_dismissed += range[0] == range[1];
        MPI_Recv(NULL, 0, MPI_BYTE, asker, TAG_ASK, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        MPI_Send(range, 2, MPI_UINT64_T, asker, TAG_PIECES, MPI_COMM_WORLD);
    }
}

/* The first rank works too, a piece for each thread at a time, and answers in between. */
static bool deal_as_first(struct ranks *ranks, size_t pieces, uint64_t range[2]) {
    answer_askers(ranks, pieces);
    take_pieces(ranks, pieces, (size_t)ranks->team->threads, range);
    if (range[0] < range[1]) {
        return ranks_are_well(ranks);
    }
    double began = monotonic_seconds();
    while (ranks->ranks_dismissed + 1 < (size_t)ranks->peers.count && linger(ranks, began)) {
        answer_askers(ranks, pieces);
    }
    ranks->next_piece = ranks->ranks_dismissed = 0;
    return ranks->fault.code == FAULT_NONE;
}

static bool ask_for_pieces(struct ranks *ranks, uint64_t range[2]) {
    MPI_Send(NULL, 0, MPI_BYTE, 0, TAG_ASK, MPI_COMM_WORLD);
    return carry_out(ranks, (struct mpi_transfer){RECEIVE, ELEMENT_INT64, 0, TAG_PIECES}, range, 2);
}

static bool peers_do_deal(struct peers *peers, size_t pieces, size_t *first, size_t *end) {
    struct ranks *ranks = (struct ranks *)peers;
    uint64_t range[2] = {0};
    bool ok = ranks->fault.code == FAULT_NONE &&
              (ranks_is_first(ranks) ? deal_as_first(ranks, pieces, range)
                                     : ask_for_pieces(ranks, range));
    *first = range[0];
    *end = range[1];
    return abort_team_unless(ranks, ok) && range[0] < range[1];
}

static void peers_do_agree(struct peers *peers, int64_t value) {
    struct ranks *ranks = (struct ranks *)peers;
    abort_team_unless(ranks, ranks_keep_step(ranks, value));
}

static void count_local_ranks(struct ranks *ranks) {
    MPI_Comm machine, cores;
    cpu_set_t allowed;
    int first_core = 0;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        while (!CPU_ISSET((size_t)first_core, &allowed)) {
            first_core++;
        }
    }
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_split(machine, first_core, 0, &cores);
    MPI_Comm_size(machine, &ranks->on_this_machine);
    MPI_Comm_size(cores, &ranks->on_these_cores);
    int place;
    MPI_Comm_rank(machine, &place);
    ranks->is_first_on_machine = place == 0;
    MPI_Comm_free(&cores);
    MPI_Comm_free(&machine);
}

void ranks_open(struct ranks *ranks, double hang_seconds, bool is_attended) {
    *ranks = (struct ranks){.peers = {.agree = peers_do_agree,
                                      .sum = peers_do_sum,
                                      .send = peers_do_send,
                                      .receive = peers_do_receive,
                                      .deal = peers_do_deal},
                            .is_attended = is_attended,
                            .launched = tasks_launched(),
                            .hang_seconds = hang_seconds};
    if (is_attended) {
        tell_daemon((struct silence){0});
    }
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &ranks->peers.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks->peers.count);
    count_local_ranks(ranks);
    ranks->watch = watch_open(hang_seconds, !is_attended);
    if (!ranks->watch) {
        (void)FAIL_MEMORY(&ranks->fault);
        abort_all(&ranks->fault);
    }
}

void ranks_close(struct ranks *ranks, bool idle) {
    if (ranks->peers.count > 1 && (!idle || ranks->fault.code != FAULT_NONE)) {
        abort_once_heard();
    }
    for (double began = monotonic_seconds(); !watch_wind_up(ranks->watch);) {
        if (!linger(ranks, began) && ranks->peers.count > 1) {
            /* Ranks that wind up are silent too, so the fault may name the wrong one. */
            fault_set(&ranks->fault, FAULT_INTERNAL, NULL, 0, "a rank hangs after the job's end");
            abort_all(&ranks->fault);
        }
    }
    watch_close(ranks->watch);
    MPI_Finalize();
}
