/* vehicle.c: reads and checks a vehicle's description. */
#include "common/vehicle.h"

#include "common/builtin.h"
#include "common/memory.h"

int sp_vehicle_read(sp_vehicle *vehicle, sp_fields *job, const char *key, const char *fallback)
{
    static const char *const models[] = {"mechanical", "kinematic"};
    sp_fields fields = sp_builtin_open(job, key, "vehicle", fallback);
    vehicle->is_kinematic = sp_field_choice(&fields, "model", 0, models, SP_COUNT(models)) == 1;
    return sp_fields_close(&fields);
}
