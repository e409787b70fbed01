/* --help, from the same tables that the options and the server's parameters are read with. */
#include "api/client/commands.h"

enum { HELP_COLUMN = 28, LINE_COLUMNS = 80 };

static void print_entry(const char *head, const char *help) {
    int column = printf("  %s", head);
    for (struct span rest = span_of(help), word; span_size(word = span_take_word(&rest)) > 0;) {
        int length = (int)span_size(word);
        bool is_first = word.begin == help;
        if (is_first ? column + 2 > HELP_COLUMN : column + 1 + length > LINE_COLUMNS) {
            putchar('\n');
            column = 0;
        }
        column += printf("%*s%.*s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "", length,
                         word.begin);
    }
    putchar('\n');
}

static void print_parameter(const struct parameter *parameter) {
    static const char *const value_names[] = {[PARAMETER_FLAG] = "",
                                              [PARAMETER_INTEGER] = " N",
                                              [PARAMETER_NUMBER] = " X",
                                              [PARAMETER_CHOICE] = "",
                                              [PARAMETER_TEXT] = " TEXT",
                                              [PARAMETER_TEXTS] = " A,B,...",
                                              [PARAMETER_NUMBERS] = " X,Y,...",
                                              [PARAMETER_RANGES] = " RANGES"};
    char head[200], help[600];
    bool is_on = parameter->kind == PARAMETER_FLAG && parameter->fallback;
    snprintf(head, sizeof head, "--%s%s", parameter->name,
             is_on                     ? " true|false"
             : parameter->accepts_auto ? " X|auto"
                                       : value_names[parameter->kind]);
    respell(head, '_', '-');
    for (size_t c = 0; parameter->choices && parameter->choices[c]; c++) {
        size_t used = strlen(head);
        snprintf(head + used, sizeof head - used, "%c%s", c ? '|' : ' ', parameter->choices[c]);
    }
    snprintf(help, sizeof help, "%s%s%s%s", parameter->help,
             parameter->fallback ? " Default: " : "",
             parameter->fallback ? parameter->fallback : "", parameter->fallback ? "." : "");
    print_entry(head, help);
}

static void print_own_options(const struct client_options *options) {
    puts("\nOptions:");
    for (const struct own_option *option = own_options; option->name; option++) {
        char head[64], help[400];
        snprintf(head, sizeof head, "%s--%s%s%s",
                 option->letter ? (char[]){'-', option->letter, ',', ' ', '\0'} : "", option->name,
                 option->value_name ? " " : "", option->value_name ? option->value_name : "");
        snprintf(help, sizeof help, "%s%s%s%s", option->help, option->variable ? " Also " : "",
                 option->variable ? option->variable : "", option->variable ? "." : "");
        if (own_option_applies(option, options)) {
            print_entry(head, help);
        }
    }
}

static void print_analysis_help(const struct analysis *analysis) {
    static const char *const titles[REQUEST_TABLES] = {"The analysis", "Atoms and cell", "Source",
                                                       "Frames", "Job"};
    printf("Usage: trajctl %s FILE... [OPTION]...\n"
           "Uploads each FILE and runs a job on it; - is standard input. --path names a file\n"
           "on the server, and may be repeated. Several jobs give one table. Ctrl-C cancels.\n"
           "With --local it needs no server, and a quoted * or %% in FILE joins a set of files.\n",
           analysis->name);
    for (size_t t = 0; t < REQUEST_TABLES; t++) {
        printf("\n%s:\n", titles[t]);
        for (const struct parameter *row = request_table(analysis, t); row->name; row++) {
            print_parameter(row);
        }
    }
}

static void print_overview(void) {
    char head[64];
    puts("Usage: trajctl COMMAND [OPTION]...\n"
         "Runs analyses of molecular-dynamics trajectories, on a trajd server or here.\n\n"
         "  trajctl lindemann run.lammpstrj --window 10 --temperature 500,1200\n"
         "  trajctl ANALYSIS 'dump.*' --local\n"
         "  trajctl ANALYSIS 300K.xyz 400K.xyz -o table.csv\n"
         "  trajctl ANALYSIS --path runs/water.xtc -o plot.svg\n\n"
         "Commands ('trajctl COMMAND --help' tells more):");
    for (size_t o = 0; analysis_at(o); o++) {
        snprintf(head, sizeof head, "%s FILE...", analysis_at(o)->name);
        print_entry(head, analysis_at(o)->views->purpose);
    }
    for (const struct subcommand *command = job_commands; command->name; command++) {
        snprintf(head, sizeof head, "%s %s", command->name, command->operands);
        print_entry(head, command->help);
    }
}

void print_help(const struct client_options *options, const struct subcommand *command) {
    if (options->analysis) {
        print_analysis_help(options->analysis);
    } else if (command) {
        printf("Usage: trajctl %s [OPTION]... %s\n%s\n", command->name, command->operands,
               command->help);
    } else {
        print_overview();
    }
    print_own_options(options);
}
