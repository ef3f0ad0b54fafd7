/* fuzz_rules.c: any file is refused in plain words, or is a rule base that its controller allows.
 */
#include "common/rules/rules.h"
#include "common/text.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static sp_job *job;
    job = job != NULL ? job : good_job("{\"name\": \"a\"}");
    sp_chromosome rules;
    sp_chromosome again;
    sp_error err;
    if (sp_rules_read(&job->controller, data, size, &rules, &err) < 0) {
        assert(err.code == SP_EINPUT && err.message[0] != '\0' && sp_text_is_plain(err.message));
        return 0;
    }
    int status =
        sp_chromosome_parse(&job->controller, sp_chromosome_digits(&rules).text, &again, &err);
    assert(status == 0 && sp_chromosome_equal(&rules, &again));
    return 0;
}
