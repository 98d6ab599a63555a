tables:
  public.project:
    access: shared
    owner: owner
    readonly: [owner]
  public.task:
    access: follows
    parent: project_id
