// The page's own words in Chinese.

import { DATA_BYTES, FILE_BYTES, MIB, TEXT_LENGTH, WORKER_BYTES } from "./limits";
import type { Texts } from "./text-en";

const UNITS = { set: "个成员", zset: "个成员", string: "字节", hash: "个字段", list: "个元素" };

const number = (count: number): string => count.toLocaleString("en");

export const zh: Texts = {
  title: "setsh：在浏览器里试用 Redis 集合",
  views: "视图",
  tryView: "试用 Redis 集合",
  checkView: "检查文档",
  menu: "菜单",
  share: "分享",
  afresh: "重新开始",
  otherLanguage: "English",
  theme: "切换浅色或深色",
  privacy: "一切都在这个标签页里运行，任何内容都不会离开你的设备。",
  limit: `数据上限 ${DATA_BYTES / MIB} MiB`,

  tour: "教程",
  lesson: "课程",
  leave: "退出课程",
  follow: "跟着它一步步学",
  assumed: "预先准备",
  withheld: "不会运行",
  dataSetAside: "课程使用单独的数据。点 × 退出课程后，你自己的数据就会回来。",
  lessonLeft: "已退出课程，数据恢复成了你自己的。",
  cannotFollow: (refusal) => `这篇文档无法作为课程：${refusal}。`,
  runStep: "运行这一步",
  previous: "上一步",
  next: "下一步",
  step: (index, title) => `第 ${index} 步：${title}`,

  shell: "终端",
  transcript: "运行记录",
  command: "命令 Command",
  placeholder: "SADD 宠物 猫 狗",
  welcome: "输入一条 Redis 命令，或者粘贴文档里的示例。输入 HELP 可以查看所有命令。",
  keyHelp: "Tab 补全 · ↑ 上一条 · 先按 Esc 再按 Tab 离开输入框",
  run: "运行",
  stop: "停止",
  complete: "补全",
  older: "上一条",
  newer: "下一条",
  search: "搜索",
  searching: "搜索历史：",
  noMatch: "没有找到",
  showMore: "显示更多",
  linesLeft: (count) => `还有 ${number(count)} 行未显示`,
  noCommands: "这段文字里没有命令。",
  textTooLong: `没有运行任何命令：文字超过了 ${TEXT_LENGTH / MIB} MiB 的上限。`,
  quit: "关闭标签页即可退出；点“重新开始”可以清空会话。",
  needsProgram: (option) =>
    `${option} 选项需要安装 setsh 程序才能使用。本页没有命令行参数、磁盘和服务器。`,
  noPrograms: "启动或连接服务器需要安装 setsh 程序。在这里直接输入 Redis 命令就可以了。",
  failure: (failure) => {
    if (failure.cause === "crash") return `setsh 内部出错：${failure.detail}。`;
    if (failure.cause === "stopped") return "已停止。";
    return `内存不足：所需内存超过了本页 ${WORKER_BYTES / MIB} MiB 的上限。`;
  },
  dataKept: "数据保持在上一条命令执行完时的样子。",
  dataLost: "数据无法恢复，会话已从头开始。",
  transactionLost: "未提交的事务已被丢弃，就像连接断开时一样。",
  cannotStart: "setsh 无法在这里启动。请使用较新的浏览器，并开启 WebAssembly。",
  notSaved: "刷新会丢失这次会话：浏览器的存储被禁用，或者放不下这么多内容。",
  emptied: "会话已清空。",
  undo: "撤销",

  picture: "数据图示",
  keys: "键",
  noKeys: "你创建的键会显示在这里。对两三个集合做运算时，还会画出韦恩图。",
  keyCount: (count, database) => number(count) + (database === 0 ? "" : `（${database} 号数据库）`),
  size: (type, size) => `${number(size)} ${UNITS[type]}`,
  more: (count) => `还有 ${number(count)} 个`,
  expires: (seconds) => `${number(seconds)} 秒后过期`,
  overlap: "集合的重叠情况",
  counted: (limit, size) => `${number(size)} 个中数了 ${number(limit)} 个`,
  caveat: (caveat) => {
    if (caveat.kind === "limited") return `LIMIT 让计数到 ${caveat.limit} 就停止。`;
    if (caveat.kind === "replaced") return `图中的 ${caveat.key} 是命令执行前的样子。`;
    return `${caveat.key} 是之前存下的，现在已经不等于 ${caveat.formula}。`;
  },
  region: (names, isOnly, { count, isInResult }) =>
    `${isOnly ? "只" : "同时"}属于 ${names.join(" 和 ")}：${number(count)} 个成员` +
    (isInResult ? "，在结果中" : ""),

  files: "文件",
  filesHelp:
    "把名单或 CSV 文件拖到这里，就能在 :calc 里用 @文件名 引用。拖入一篇教程，就能跟着它学。",
  choose: "选择文件",
  remove: (operand) => `移除 ${operand}`,
  fileAdded: (operand) => `文件已就绪。试试  :calc ${operand}`,
  fileTooLarge: (name) =>
    `没有读取 ${name}：文件超过 ${FILE_BYTES / MIB} MiB 时需要安装 setsh 程序。`,
  unreadable: (name) => `无法读取 ${name}。它是不是文件夹？`,

  checkTitle: "文档里的 Redis 示例写对了吗？",
  checkHelp:
    "粘贴或拖入一篇文档，Markdown、HTML、reStructuredText 或纯文本都可以。" +
    "setsh 会运行其中的命令，指出哪些回复和 Redis 的不一样。之后还可以把它当作课程，一步步跟着学。文档不会被上传。",
  page: "文档内容",
  check: "检查",
  example: "看个例子",
  report: "报告",
  reportHelp: "报告会显示在这里。",
  checking: "正在检查…",
  passed: "没有发现错误的回复",
  failed: "文档里有错误",
  refused: "这篇文档未能检查",
  reportCut: "[… 完整的报告需要安装 setsh 程序：setsh replay FILE]",

  shareTitle: "分享这次会话",
  link: "链接",
  shareHelp: "打开链接会重新运行你的命令，所以随机结果可能不同。链接不包含文件。",
  shareLessonHelp: "打开链接会进入这门课程的这一步。链接不包含你自己输入的命令。",
  lessonTooLong: "文档太长，放不进一个链接。",
  badLessonLink: "没有打开课程：链接不完整或已损坏，或者其中的文档太大。",
  copied: "链接已复制。",
  copyByHand: "请复制下面的链接。",
  nothingToShare: "先运行一条命令，链接才有内容可以重现。",
  linkTooLong: "命令太长，放不进一个链接。",
  badLink: "没有运行任何命令：链接里的脚本不完整，或者不是 UTF-8 百分号编码。",
  close: "关闭",
};
