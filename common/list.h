/* list.h: a doubly linked list whose links live inside its items. */
#pragma once
#include <stdbool.h>
#include <stddef.h>

/* Both a list's head and an item's link. A link that is in no list points at itself. */
typedef struct sp_list {
    struct sp_list *previous;
    struct sp_list *next;
} sp_list;

#define SP_ITEM_OF(link, type, member) ((type *)(void *)((char *)(link)-offsetof(type, member)))

/* The first item, or NULL. */
#define SP_LIST_FIRST(list, type, member)                                                          \
    (sp_list_is_empty(list) ? NULL : SP_ITEM_OF((list)->next, type, member))

/* Visits each item. The body may remove the one it is given, but no other. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `item` is being declared. */
#define SP_LIST_EACH(item, list, type, member)                                                     \
    for (type *item = sp_list_item((list), (list)->next, offsetof(type, member)), *item##_next;    \
         item != NULL &&                                                                           \
         (item##_next = sp_list_item((list), item->member.next, offsetof(type, member)), true);    \
         item = item##_next)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline void *sp_list_item(const sp_list *list, sp_list *link, size_t offset)
{
    return link == list ? NULL : (char *)link - offset;
}

static inline void sp_list_init(sp_list *list)
{
    list->previous = list->next = list;
}

static inline bool sp_list_is_empty(const sp_list *list)
{
    return list->next == list;
}

static inline void sp_list_append(sp_list *list, sp_list *link)
{
    *link = (sp_list){list->previous, list};
    list->previous->next = link;
    list->previous = link;
}

static inline void sp_list_remove(sp_list *link)
{
    link->previous->next = link->next;
    link->next->previous = link->previous;
    sp_list_init(link);
}
