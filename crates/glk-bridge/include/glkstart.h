/* How a C Glk program starts on throck's front ends. Include glk.h first.
 * The names and layouts are those that Unix Glk libraries share. */
#ifndef THROCK_GLKSTART_H
#define THROCK_GLKSTART_H

#include <stddef.h>

#ifndef TRUE
#define TRUE 1
#endif
#ifndef FALSE
#define FALSE 0
#endif

/* The command line, without --plain and --remglk. */
typedef struct glkunix_startup_struct {
    int argc;
    char **argv;
} glkunix_startup_t;

/* The program defines this. It runs before glk_main, and returns 0 to stop there. */
int glkunix_startup_code(glkunix_startup_t *data);

/* Opens any file for reading, or gives NULL. */
strid_t glkunix_stream_open_pathname(char *pathname, glui32 textmode, glui32 rock);
/* The same, or for writing. What is written is stored when the stream is closed or the program ends. */
strid_t glkunix_stream_open_pathname_gen(char *pathname, glui32 writemode, glui32 textmode, glui32 rock);
/* Keeps saves and data files beside this file, rather than in the working folder. */
void glkunix_set_base_file(char *filename);

/* A program may list its options for other libraries' sake. throck passes on every argument. */
enum {
    glkunix_arg_End,
    glkunix_arg_ValueFollows,
    glkunix_arg_NoValue,
    glkunix_arg_ValueCanFollow,
    glkunix_arg_NumberValue
};

typedef struct glkunix_argumentlist_struct {
    char *name;
    int argtype;
    char *desc;
} glkunix_argumentlist_t;

extern glkunix_argumentlist_t glkunix_arguments[];

#endif
