/* Plays a story: commands from standard input, text to standard output, status lines to standard error.
 *
 *     play STORY [SEED]
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "throck.h"

static void check(ThrockResult result) {
    if (result != THROCK_OK) {
        fprintf(stderr, "play: %s\n", throck_last_error());
        exit(result == THROCK_ERROR_FAULT ? 1 : 2);
    }
}

/* A story's text may hold control characters, which a terminal would obey. */
static void show(ThrockBuffer *text, FILE *out) {
    for (size_t i = 0; i < text->len; i++) {
        unsigned char byte = (unsigned char)text->data[i];
        unsigned char next = (unsigned char)text->data[i + 1];
        if (byte == 0xC2 && next >= 0x80 && next < 0xA0) {
            i++;
        } else if ((byte >= ' ' && byte != 0x7F) || byte == '\n') {
            fputc(byte, out);
        }
    }
    fflush(out);
    throck_buffer_free(text);
}

static ThrockStop take_turn(ThrockSession *game) {
    ThrockStop stop;
    ThrockBuffer text;
    ThrockResult result = throck_session_run(game, &stop);
    /* Even a story that fails may have printed something first. */
    check(throck_session_take_text(game, &text));
    show(&text, stdout);
    check(result);
    check(throck_session_status(game, &text));
    show(&text, stderr);
    fputc('\n', stderr);
    return stop;
}

int main(int argc, char **argv) {
    ThrockOptions options = {.size = sizeof options, .folder = "."};
    ThrockStory *story;
    ThrockSession *game;
    char line[1024];

    if (argc < 2 || argc > 3) {
        fputs("usage: play STORY [SEED]\n", stderr);
        return 2;
    }
    options.seed = argc == 3 ? (uint32_t)strtoul(argv[2], NULL, 10) : 0;
    check(throck_story_open(argv[1], &story));
    check(throck_session_new(story, &options, &game));
    while (take_turn(game) != THROCK_ENDED && fgets(line, sizeof line, stdin)) {
        line[strcspn(line, "\r\n")] = '\0';
        check(throck_session_send_line(game, line));
    }
    throck_session_free(game);
    throck_story_free(story);
    return 0;
}
