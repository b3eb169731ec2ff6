/* A small C Glk program that uses one part of Glk for each command.
 *
 *     tour [BLORB]
 */
#include <stdio.h>
#include <string.h>

#include "glk.h"

#include "gi_blorb.h"
#include "gi_dispa.h"
#include "glkstart.h"

glkunix_argumentlist_t glkunix_arguments[] = {{"", glkunix_arg_ValueFollows, "blorb: Resources."},
                                              {NULL, glkunix_arg_End, NULL}};

static winid_t story, status;
static long objects, arrays;

static void report(const char *label, long first, long second) {
    char line[100];
    snprintf(line, sizeof line, "%s: %ld %ld\n", label, first, second);
    glk_put_string(line);
}

static gidispatch_rock_t add_object(void *object, glui32 class) {
    (void)object;
    objects++;
    return (gidispatch_rock_t){.num = 100 + class};
}

static void drop_object(void *object, glui32 class, gidispatch_rock_t rock) {
    (void)object;
    objects -= rock.num == 100 + class;
}

static gidispatch_rock_t add_array(void *array, glui32 len, char *type) {
    (void)array, (void)type;
    arrays++;
    return (gidispatch_rock_t){.num = len};
}

static void drop_array(void *array, glui32 len, char *type, gidispatch_rock_t rock) {
    (void)array, (void)type;
    arrays -= rock.num == len;
}

static event_t wait_for(glui32 type) {
    event_t event;
    do {
        glk_select(&event);
    } while (event.type != type);
    return event;
}

static void memory(void) {
    char buffer[8] = "-------";
    stream_result_t counts;
    strid_t stream = glk_stream_open_memory(buffer, 6, filemode_Write, 0);
    glk_put_string_stream(stream, "abcd");
    glk_stream_set_position(stream, 1, seekmode_Start);
    glk_put_char_stream(stream, 'X');
    report("Lent", arrays, 0);
    glk_stream_close(stream, &counts);
    report(buffer, counts.writecount, arrays);
}

static void files(void) {
    char line[20];
    frefid_t file = glk_fileref_create_by_prompt(fileusage_Data, filemode_Write, 0);
    strid_t stream = glk_stream_open_file(file, filemode_Write, 0);
    glk_put_string_stream(stream, "one\ntwo");
    glk_stream_close(stream, NULL);
    stream = glk_stream_open_file(file, filemode_Read, 0);
    glui32 len = glk_get_line_stream(stream, line, sizeof line);
    glk_put_string(line);
    report("Read", len, glk_get_char_stream(stream));
    glk_stream_close(stream, NULL);
    glk_fileref_delete_file(file);
    report("Exists", glk_fileref_does_file_exist(file), 0);
    glk_fileref_destroy(file);
}

static void windows(void) {
    char line[10];
    long before = objects;
    winid_t extra = glk_window_open(story, winmethod_Below | winmethod_Fixed, 2, wintype_TextGrid, 77);
    glk_request_line_event(extra, line, sizeof line, 0);
    report("Opened", objects - before, arrays);
    report("Rocks", glk_window_get_rock(extra), gidispatch_get_objrock(glk_window_get_stream(extra), 1).num);
    glk_window_close(extra, NULL);
    report("Closed", objects - before, arrays);
}

static void unicode(void) {
    glui32 line[10] = {0};
    glk_put_string("Word? ");
    glk_request_line_event_uni(story, line, 9, 0);
    glk_put_buffer_uni(line, glk_buffer_to_upper_case_uni(line, 10, wait_for(evtype_LineInput).val1));
    glk_put_char('\n');
}

static void key(void) {
    glk_request_char_event(story);
    report("Key", wait_for(evtype_CharInput).val1, 0);
}

static void date(void) {
    glkdate_t day;
    glk_simple_time_to_date_utc(11016, 86400, &day);
    report("Date", day.year * 10000 + day.month * 100 + day.day, glk_date_to_simple_time_utc(&day, 86400));
}

static void resource(void) {
    char text[20] = {0};
    giblorb_result_t found;
    strid_t stream = glk_stream_open_resource(1, 0);
    glk_get_buffer_stream(stream, text, sizeof text - 1);
    glk_stream_close(stream, NULL);
    glui32 error = giblorb_load_resource(giblorb_get_resource_map(), giblorb_method_FilePos, &found, giblorb_ID_Data, 1);
    report(text, error, found.length);
}

static const struct {
    const char *name;
    void (*run)(void);
} commands[] = {{"memory", memory}, {"files", files}, {"windows", windows},   {"unicode", unicode},
                {"key", key},       {"date", date},   {"resource", resource}, {"quit", glk_exit}};

int glkunix_startup_code(glkunix_startup_t *data) {
    if (data->argc > 1) {
        strid_t blorb = glkunix_stream_open_pathname(data->argv[1], FALSE, 0);
        if (!blorb || giblorb_set_resource_map(blorb) != giblorb_err_None) {
            glk_exit();
        }
    }
    return TRUE;
}

void glk_main(void) {
    story = glk_window_open(NULL, 0, 0, wintype_TextBuffer, 0);
    gidispatch_set_object_registry(add_object, drop_object);
    gidispatch_set_retained_registry(add_array, drop_array);
    status = glk_window_open(story, winmethod_Above | winmethod_Fixed, 1, wintype_TextGrid, 0);
    glk_put_string_stream(glk_window_get_stream(status), "On tour");
    glk_set_window(story);
    glk_put_string("Welcome.\n");
    for (;;) {
        char line[20];
        glk_put_char('>');
        glk_request_line_event(story, line, sizeof line - 1, 0);
        line[wait_for(evtype_LineInput).val1] = '\0';
        for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
            if (strcmp(line, commands[i].name) == 0) {
                commands[i].run();
            }
            glk_tick();
        }
    }
}
