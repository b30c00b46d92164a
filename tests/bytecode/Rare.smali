# What compilers seldom write. Each method's answer is in test_semantics.py.
.class public LRare;
.super Ljava/lang/Object;

.field static flag:Z
.field static small:B
.field static letter:C
.field static half:S
.field static wide:J
.field static final GREETING:Ljava/lang/String; = "hello"
.field static final THIRD:F = 0.33333334f
.field z:Z
.field b:B
.field c:C
.field s:S
.field i:I
.field o:Ljava/lang/Object;

.method public constructor <init>()V
    .registers 1
    invoke-direct/range {p0 .. p0}, Ljava/lang/Object;-><init>()V
    return-void
.end method

.method public hashCode()I
    .registers 2
    invoke-super/range {p0 .. p0}, Ljava/lang/Object;->hashCode()I
    const/4 v0, 0x5
    return v0
.end method

.method static moves()J
    .registers 310
    nop
    const v0, 0x12345
    move/16 v300, v0
    move/from16 v1, v300
    const-wide/32 v2, -0x7
    move-wide/16 v302, v2
    move-wide/from16 v3, v302
    move-wide v4, v3
    const-string/jumbo v6, "four"
    move-object/16 v305, v6
    move-object/from16 v7, v305
    goto/32 :far
    :near
    invoke-interface/range {v7 .. v7}, Ljava/lang/CharSequence;->length()I
    move-result v0
    invoke-virtual/range {v7 .. v7}, Ljava/lang/String;->length()I
    move-result v2
    add-int/2addr v0, v2
    add-int/2addr v0, v1
    not-int v0, v0
    not-long v4, v4
    int-to-long v0, v0
    mul-long/2addr v0, v4
    return-wide v0
    :far
    goto/16 :near
.end method

.method static arrays()Ljava/lang/String;
    .registers 3
    const/4 v0, 0x1
    const/16 v1, -0x200
    const/high16 v2, 0x10000
    filled-new-array/range {v0 .. v2}, [I
    move-result-object v0
    invoke-static {v0}, Ljava/util/Arrays;->toString([I)Ljava/lang/String;
    move-result-object v0
    return-object v0
.end method

.method static fields()I
    .registers 5
    new-instance v0, LRare;
    invoke-direct {v0}, LRare;-><init>()V
    const/4 v1, 0x1
    iput-boolean v1, v0, LRare;->z:Z
    iget-boolean v1, v0, LRare;->z:Z
    sput-boolean v1, LRare;->flag:Z
    sget-boolean v1, LRare;->flag:Z
    iput-byte v1, v0, LRare;->b:B
    iget-byte v1, v0, LRare;->b:B
    sput-byte v1, LRare;->small:B
    sget-byte v1, LRare;->small:B
    iput-short v1, v0, LRare;->s:S
    iget-short v1, v0, LRare;->s:S
    sput-short v1, LRare;->half:S
    sget-short v1, LRare;->half:S
    int-to-char v1, v1
    iput-char v1, v0, LRare;->c:C
    iget-char v1, v0, LRare;->c:C
    sput-char v1, LRare;->letter:C
    sget-char v1, LRare;->letter:C
    iput v1, v0, LRare;->i:I
    iget v1, v0, LRare;->i:I
    iput-object v0, v0, LRare;->o:Ljava/lang/Object;
    iget-object v0, v0, LRare;->o:Ljava/lang/Object;
    invoke-virtual/range {v0 .. v0}, Ljava/lang/Object;->hashCode()I
    move-result v2
    add-int/2addr v1, v2
    return v1
.end method

.method static constants()Ljava/lang/String;
    .registers 2
    sget-object v0, LRare;->GREETING:Ljava/lang/String;
    sget v1, LRare;->THIRD:F
    invoke-static {v1}, Ljava/lang/Float;->toString(F)Ljava/lang/String;
    move-result-object v1
    invoke-virtual {v0, v1}, Ljava/lang/String;->concat(Ljava/lang/String;)Ljava/lang/String;
    move-result-object v0
    return-object v0
.end method

# One constant, used as an int and as a float.
.method static both()F
    .registers 3
    const/high16 v0, 0x40000000
    goto :apart
    :apart
    shr-int/lit8 v1, v0, 0x1c
    int-to-float v1, v1
    add-float/2addr v1, v0
    return v1
.end method

# 2 instructions, then 3 a turn, then 2: the exception comes half-way through a block.
.method static counted(I)V
    .registers 3
    const/4 v0, 0x0
    const/4 v1, 0x0
    :loop
    add-int/2addr v0, p0
    add-int/lit8 p0, p0, -0x1
    if-nez p0, :loop
    :try
    div-int/2addr v0, v1
    add-int/lit8 v0, v0, 0x1
    add-int/lit8 v0, v0, 0x1
    :tried
    .catchall {:try .. :tried} :tried
    return-void
.end method

.method static unlocked()V
    .registers 1
    const-string v0, ""
    monitor-exit v0
    return-void
.end method

.method static quoted()Ljava/lang/String;
    .registers 1
    const-string v0, "\"\"\"\nraise SystemExit #"
    return-object v0
.end method
