/* Entries: how a scene files each part's spec and result. Private to this folder. */
#pragma once

#include "scene/contents.h"

/* The result of another part, and the member of the inputs that is to point to it. */
typedef struct {
    const SalPart *part;
    size_t offset;
} SalSpecLink;

typedef struct {
    void *data;
    size_t size;
} SalSpecBlock;

/* Reference-counted, and immutable once it has its key. */
struct SalSpec {
    GArray
        *blocks; /* of SalSpecBlock: the structure of inputs, then the copies that it points to */
    GArray *ignored; /* of SalSpecBlock: bytes within those that are no part of the key */
    GArray *hints;   /* of SalSpecBlock: bytes that are no part of the draft key */
    GArray *links;   /* of SalSpecLink */
    GBytes *key;
    GBytes *draft_key; /* NULL if there are no hints */
    SalScene *scene;   /* only while it is being specified */
};

void sal_spec_unref(SalSpec *spec);

/* Immutable and reference-counted. */
typedef struct {
    void *data;
    GDestroyNotify free;
} SalResult;

void sal_result_unref(SalResult *result);

struct SalEntry {
    const SalPart *part;
    SalSpec *spec;
    SalResult *result; /* NULL until it is computed */
    size_t grade;      /* of the result; 0 until then */
};

/* NULL if the scene does not want the part. Of the orbits, it finds the first. */
SalEntry *sal_scene_find_entry(const SalScene *scene, const SalPart *part);

/* Whether `stage` has work to do on this entry. */
bool sal_entry_is_due(const SalEntry *entry, SalStage stage);

/* A scene may be changed only until it is first shared. */
void sal_entry_set_result(SalEntry *entry, void *data, size_t grade);
SalScene *sal_scene_copy(const SalScene *scene);

/* Takes the results of `other` that have the same key and a higher grade. False if none has. */
bool sal_scene_adopt(SalScene *scene, const SalScene *other);
