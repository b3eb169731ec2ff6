/* Plays a story as native code across the system's fork.
 *
 *     forks STORY OPENING COMMANDS...
 *
 * Each argument has a command on each line. After the opening there is a child for each list but the last. Then all the
 * processes take turns to play one command, the parent last, so that each compiles between the others' turns. Each line
 * of output starts with the number of a list.
 */
#define _POSIX_C_SOURCE 200809L

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "throck.h"

enum { MAX_CHILDREN = 8, SECONDS_ALLOWED = 60 };

static void check(ThrockResult result) {
    if (result != THROCK_OK) {
        fprintf(stderr, "forks: %s\n", throck_last_error());
        exit(1);
    }
}

/* Prints the reply on one line, unless `list` is negative. */
static void take_turn(ThrockSession *game, int list) {
    ThrockStop stop;
    ThrockBuffer text;
    check(throck_session_run(game, &stop));
    check(throck_session_take_text(game, &text));
    if (list >= 0) {
        printf("%d ", list);
        for (size_t i = 0; i < text.len; i++) {
            putchar(text.data[i] == '\n' ? ' ' : text.data[i]);
        }
        putchar('\n');
        fflush(stdout);
    }
    throck_buffer_free(&text);
}

/* Plays the first of the commands, if there is one, and moves past it. */
static int play_one(ThrockSession *game, char **commands, int list) {
    char *end = strchr(*commands, '\n');
    if (end == NULL) {
        return 0;
    }
    *end = '\0';
    check(throck_session_send_line(game, *commands));
    take_turn(game, list);
    *commands = end + 1;
    return 1;
}

/* Waits until a child has stopped itself or ended, and says whether it has more to play. */
static int has_paused(pid_t child) {
    int status;
    if (waitpid(child, &status, WUNTRACED) != child || (!WIFSTOPPED(status) && status != 0)) {
        fputs("forks: a child has died\n", stderr);
        return -1;
    }
    return WIFSTOPPED(status);
}

int main(int argc, char **argv) {
    ThrockOptions options = {.size = sizeof options, .engine = "jit", .seed = 5};
    ThrockStory *story;
    ThrockSession *game;
    pid_t children[MAX_CHILDREN] = {0};
    int count = argc - 4, left = 0;

    if (count < 0 || count > MAX_CHILDREN) {
        return 2;
    }
    alarm(SECONDS_ALLOWED);
    check(throck_story_open(argv[1], &story));
    check(throck_session_new(story, &options, &game));
    take_turn(game, -1);
    while (play_one(game, &argv[2], -1)) {
    }
    for (int i = 0; i < count; i++) {
        if ((children[i] = fork()) == 0) {
            /* A stopped process that is alone in its group is ended if its parent dies. */
            setpgid(0, 0);
            alarm(SECONDS_ALLOWED);
            do {
                raise(SIGSTOP);
            } while (play_one(game, &argv[3 + i], i));
            throck_session_free(game);
            throck_story_free(story);
            return 0;
        }
        if (children[i] < 0 || has_paused(children[i]) != 1) {
            return 1;
        }
        left++;
    }
    int has_failed = 0;
    do {
        for (int i = 0; i < count; i++) {
            int state = children[i] > 0 && kill(children[i], SIGCONT) == 0 ? has_paused(children[i]) : 1;
            if (state != 1) {
                has_failed |= state < 0;
                children[i] = 0;
                left--;
            }
        }
    } while (play_one(game, &argv[argc - 1], count) || left > 0);
    throck_session_free(game);
    throck_story_free(story);
    return has_failed;
}
